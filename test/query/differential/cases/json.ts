import { texts, type CaseFamily } from '../case-family.js';
import { each, EDGES } from '../edge-values.js';

const DOCUMENTS = [
  '',
  'null',
  'nonsense',
  '{}',
  '{"a": "x\\n\\u00e9", "b": 1, "a b": true}',
  '{"a": 1.50, "b": 1e7, "c": null}',
  '{"a": 12345678901234567890123, "b": -0}',
  '{"a": null, "a": 2, "a": 3}',
  '{"a": {"b": [1, 2.0, {"c": "d\\u001f"}], "c": "7"}, "b": "7"}',
  '{"a": [{"b": 1}, {"b": [2, 3]}, {"c": 4}], "b": 3000000000}',
  '{"a": [{"b": "one"}], "b": {"c": "😀"}}',
  '{"a": [[1, 2], [3, [4]], null]}',
  '[{"a": 1}, "x", null]',
  '[1, 2]',
  "{'a': 'single'} and more",
  '{"a": 1,}',
  '{"a": "line\nbreak"}',
  '{"\\u0061": "escaped key"}',
  '{"a": 01}',
  '{"a": 1',
];

const PATHS =
  "$ $.a $.b $.c $['a b'] $.a.b $.a.b[2].c $.a[0] $.a[2] $.a[*] $.a[*].b $.a[*][*] $.a[1][*] $.a[*].b[*] $[0].a $[*] $.* a $.a[";

const URLS = [
  'https://user:pw@spark.apache.org:8080/a/b%20c?q=1&id=&q=2#top',
  'http://example.com',
  'http://under_score.example.com/x',
  'http://10.0.0.256/',
  'http://[2001:db8::1]:80/é?a[]=1',
  'example.com/path?id=7',
  'mailto:ann@example.com?q=1',
  'file:///tmp/x',
  'http://example.com/a b',
  'http://example.com/%zz',
  'http://',
  '://x',
  '',
];

export const CASES: CaseFamily = {
  columns: {
    ...EDGES,
    doc: ['string', 'null', ...texts(...DOCUMENTS)],
    path: ['string', 'null', ...texts('$.a', '$.b')],
    typed: [
      'string',
      ...texts(
        '{"v": "2024-02-29"}',
        '{"v": "2024-02-29T01:02:03.5+01:00"}',
        '{"v": 12.345}',
        '{"v": 1700000000}',
      ),
      ...texts('{"v": "1.5"}', '{"v": true}', '{"v": "NaN"}', '{"v": ""}', '{"V": 1}'),
    ],
    url: ['string', 'null', ...texts(...URLS)],
    piece: [
      'string',
      'null',
      ...texts('HOST', 'PATH', 'QUERY', 'REF', 'PROTOCOL', 'FILE', 'AUTHORITY', 'USERINFO', 'host'),
    ],
    escaped: ['string', 'null', ...texts('', 'a+b%20%C3%A9', '%', '%e9', 'é *~._-/😀"\\\u001f')],
  },
  cases: [
    ...texts(...PATHS.split(/ (?!b')/)).map((path) => `get_json_object(doc, ${path})`),
    'get_json_object(doc, path)',
    'json_array_length(doc)',
    'json_object_keys(doc)',
    ...texts(
      'a string, b int',
      'a struct<b: array<string>, c: int>, b bigint',
      'struct<a: array<struct<b: int>>>',
      'array<struct<a: double>>',
      'array<int>',
    ).map((schema) => `from_json(doc, ${schema})`),
    "from_json(doc, 'map<string, string>')['b']",
    ...['boolean', 'smallint', 'double', 'decimal(4,2)', 'date', 'timestamp'].map(
      (type) => `from_json(typed, 'v ${type}').v`,
    ),
    ...each('to_json(_)', 'pair, list, lookup'),
    ...each('to_json(struct(_))', 'escaped, flag, big, f, d, price, wide, dt, ts, ntz, pair'),
    ...each('_(url, piece)', 'parse_url, try_parse_url'),
    ...each("parse_url(url, 'QUERY', _)", "'q', 'id'"),
    ...each('_(escaped)', 'url_encode, url_decode, try_url_decode'),
  ],
  zoned: ['to_json(array(ts))', "from_json(typed, 'v timestamp')"],
  whole: ["json_tuple(doc, 'a', 'b', 'c')"],
};
