import { texts, type CaseFamily } from '../case-family.js';
import { each, EDGES } from '../edge-values.js';

const PATTERNS = texts(
  ...String.raw`a ^a.c$ \d+ (\w+)@(\w+)\.com [^a-c\s] [\W\d]+ []a-] \p{Alpha}{2,3} \p{L}+ \P{Lu} \s+ \bb\b \Bb ^.
    (?i)K(?-i:b)? (?i)[a-c]É (?s)a.b (?m)^b$ c\Z c\z \Qa.c\E \x61\u0062|\0143 (a)|(b) (?<x>b+?) b* (a*)* (?<=a)b
    a(?!b) (.)\1 \. \| , ,\h* [.$] (\d{40}){40}`.split(/\s+/),
);

const withPatterns = (shape: string) =>
  PATTERNS.map((pattern) => shape.replace(/\b_\b/, () => pattern));

export const CASES: CaseFamily = {
  columns: {
    i: EDGES.i,
    text: [
      'string',
      'null',
      ...texts(
        '',
        'abc',
        'a.c',
        'abc\n',
        'a\rc',
        'a\nb\r\n',
        'ann@mail.com, bob@web.com',
        'a b,, c|',
      ),
      ...texts('ébé Aé AÉ', '\u212a kB', '12\u000b٣ 345', 'aabb', '50%_\\'),
    ],
    wild: ['string', 'null', ...texts('', '%', 'a_c', '_b_ %', '%\\%\\_\\\\', 'A%', 'a\\bc', '%É')],
    pattern: ['string', 'null', ...texts('', '(b)', '(\\d)+$', '(a)|c')],
    n: ['int', 'null', '0', '1', '2', '-1'],
  },
  cases: [
    'text like wild',
    'text ilike wild',
    ...each('text like _', "'a%', '%c', '%b%', 'a_c', '_b_ %', 'abc', '', null"),
    "text not like '%\\\\_%'",
    "text like '50!%%' escape '!'",
    "text ilike '_B_ aé%'",
    "i like '%7'",
    ...withPatterns('text rlike _'),
    ...withPatterns('split(text, _)'),
    ...PATTERNS.map((pattern) => `regexp_replace(text, ${pattern}, '<$0>')`),
    ...PATTERNS.map((pattern) => `regexp_extract_all(text, ${pattern}, 0)`),
    ...each('_(text, pattern)', 'regexp_like, regexp_count, regexp_instr, regexp_substr, split'),
    ...each('_(text, pattern, n)', 'regexp_extract, regexp_extract_all, split'),
    ...each(
      "_(text, '(x)?(b|\\\\d+)')",
      'regexp_extract, regexp_extract_all, regexp_count, regexp_substr',
    ),
    ...each("regexp_extract(text, '(\\\\w+)@(\\\\w+)', _)", '0, 2, 3'),
    "regexp_extract(text, '(.)$')",
    "regexp_count(text, 'b*')",
    "regexp_substr(text, 'x*')",
    ...texts('$2-$1', '$10', '\\$1\\\\', '$3', '$', '').map(
      (replacement) => `regexp_replace(text, '(a)(?<n>b)?', ${replacement})`,
    ),
    "regexp_replace(text, '(a)(?<n>b)?', '$' || '{n}')",
    "regexp_replace(text, pattern, '-')",
    "regexp_replace(text, '^.', '-', 3)",
    "split(text, ',', 2)",
    "split(text, '')",
  ],
};
