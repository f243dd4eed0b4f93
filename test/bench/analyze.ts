// `analyze` against the query that a user would type into DuckDB. Pick rows by any part of their
// name: `npm run bench -- analyze:zipf,csv`.
import assert from 'node:assert/strict';
import { sqlText } from '../support/duckdb.js';
import { cachedFile } from './support/data.js';
import {
  inPairs,
  measureDuckdb,
  measureNode,
  measureSkewdoc,
  median,
  peakMib,
  ratios,
  seconds,
  withSpread,
  type Measured,
} from './support/measure.js';
import { printTable } from './support/table.js';

const ROWS = 20_000_000;
const PAIRS = 9;

const uniform = (seed: number) => `(hash(i * 8 + ${seed}) % 1000000007 / 1000000007)`;
const COLUMNS = {
  status: `['paid', 'shipped', 'pending', 'returned', 'cancelled', 'disputed'][1 + floor(6 * ${uniform(1)} ** 2)::int]`,
  // Rank r is drawn about 1/r as often as the first.
  product: `CASE WHEN ${uniform(2)} >= 0.05 THEN 'product-' || floor(200001 ** ${uniform(3)})::int END`,
  customer: `CASE WHEN ${uniform(4)} < 0.2 THEN 42 ELSE floor(2000000 * ${uniform(5)}) END::long`,
  amount: `round(100 * ${uniform(6)}, 2)::double`,
  token: 'md5(i::varchar)',
};
type Name = keyof typeof COLUMNS;
const SHOP: Name[] = ['status', 'product', 'customer', 'amount'];

const select = (names: Name[], rows: number) =>
  `SELECT ${names.map((name) => `${COLUMNS[name]} AS ${name}`)} FROM range(${rows}) t(i)`;

const parquet = (names: Name[], codec: string, rows = ROWS) =>
  cachedFile(
    `${codec}.parquet`,
    select(names, rows),
    `COMPRESSION ${codec}, ROW_GROUP_SIZE 1000000`,
  );

interface Race {
  name: string;
  file: () => Promise<string>;
  /** One key, or every candidate when skewdoc is to find them itself. */
  keys: string[];
  target: number;
  pairs?: number;
}

const RACES: Race[] = [
  ...['snappy', 'zstd'].flatMap((codec): Race[] => {
    const shop = { file: () => parquet(SHOP, codec), target: 1 };
    const target = codec === 'zstd' ? 1 : 0.5;
    const tokens = { file: () => parquet(['token'], codec), target, pairs: 5 };
    return [
      { name: `6 strings, ${codec}`, keys: ['status'], ...shop },
      { name: `Zipf over 200,000 strings, ${codec}`, keys: ['product'], ...shop },
      { name: `2 million int64, ${codec}`, keys: ['customer'], ...shop },
      { name: `composite, ${codec}`, keys: ['status,product'], ...shop },
      { name: `unique 32-character strings, ${codec}`, keys: ['token'], ...tokens },
    ];
  }),
  {
    name: 'no key given, snappy',
    file: () => parquet(SHOP, 'snappy'),
    keys: ['status', 'product', 'customer'],
    target: 0.7,
  },
  {
    name: 'CSV of 5 million rows',
    file: () => cachedFile('shop.csv', select(SHOP, 5_000_000)),
    keys: ['product'],
    target: 3,
  },
];

const analyze = (file: string, ...flags: string[]) =>
  measureSkewdoc(['analyze', file, '--threads', '2', '--format', 'json', ...flags]);

/** Each of DuckDB's top keys that repeats must be in ours, with bounds that hold its count. */
function checkAnswers(keys: string[], ours: Measured, theirs: Measured) {
  const { analyses } = JSON.parse(ours.stdout);
  assert.equal(analyses.length, keys.length);
  JSON.parse(theirs.stdout).forEach((rows: Record<string, unknown>[], query: number) => {
    const names = keys[query]!.split(',');
    const { top } = analyses.find(({ key }: { key: string[] }) => `${key}` === keys[query]).keys;
    if (Number(rows[0]!.n) === 1) assert.ok(top.every((key: { rows: number }) => key.rows === 1));
    for (const row of rows.slice(0, 5).filter(({ n }) => Number(n) > ROWS / 10_000)) {
      const value = JSON.stringify(names.map((name) => row[name] && String(row[name])));
      const found = top.find((key: { value: unknown }) => JSON.stringify(key.value) === value);
      const { low, high } = found?.rowsBounds ?? { low: found?.rows, high: found?.rows };
      assert.ok(low <= Number(row.n) && Number(row.n) <= high, `${value} has ${row.n} rows`);
    }
  });
}

async function race(races: Race[]) {
  const head = ['skewdoc, s', 'DuckDB, s', 'Ratio', 'Target', 'CPU ratio', 'skewdoc, MiB'];
  const print = printTable('Key', ...head, 'DuckDB, MiB');
  for (const { name, file, keys, target, pairs = PAIRS } of races) {
    const path = await file();
    const queries = keys.map(
      (key) =>
        `SELECT ${key}, count(*) AS n FROM ${sqlText(path)} GROUP BY ${key} ORDER BY n DESC LIMIT 10`,
    );
    const [ours, theirs] = inPairs(
      pairs,
      () => analyze(path, ...(keys.length > 1 ? [] : ['--full', '--key', keys[0]!])),
      () => measureDuckdb(queries),
    );
    checkAnswers(keys, ours[0]!, theirs[0]!);
    const [ratio, cpu] = [ratios(ours, theirs), median(ratios(ours, theirs, 'cpuMs'))];
    const times = [seconds(ours), seconds(theirs), withSpread(ratio), `≤ ${target}`];
    print(name, ...times, cpu.toFixed(2), peakMib(ours), peakMib(theirs));
  }
}

async function scaling() {
  const small = await parquet(SHOP, 'snappy');
  const large = await parquet(['product', 'customer'], 'snappy', 10 * ROWS);
  const head = ['20 million rows, s', '200 million, s', 'Ratio', '20 million, MiB'];
  const print = printTable('Scan', ...head, '200 million, MiB');
  for (const flags of ['product --full', 'customer --full', 'product', 'customer'].map(
    (key) => `--key ${key}`,
  )) {
    const run = (file: string) => () => analyze(file, ...flags.split(' '));
    const [few, many] = inPairs(3, run(small), run(large));
    const times = [seconds(few), seconds(many), withSpread(ratios(many, few), 1)];
    print(`\`${flags}\``, ...times, peakMib(few), peakMib(many));
  }
}

function help() {
  const [ours, bare] = inPairs(
    3 * PAIRS,
    () => measureSkewdoc(['--help']),
    () => measureNode(['-e', '0']),
  );
  const ms = (runs: Measured[]) =>
    withSpread(
      runs.map((run) => run.wallMs),
      0,
    );
  const print = printTable('`skewdoc --help`, ms', '`node -e 0`, ms', 'Ratio', 'Target');
  print(ms(ours), ms(bare), withSpread(ratios(ours, bare)), '≤ 2.5');
}

export async function run(parts: string[] = []) {
  const isChosen = (name: string) =>
    parts.length === 0 || parts.some((part) => name.toLowerCase().includes(part.toLowerCase()));
  const races = RACES.filter(({ name }) => isChosen(name));
  const tables = [
    ...(races.length > 0 ? [() => race(races)] : []),
    ...[scaling, help].filter(({ name }) => isChosen(name)),
  ];
  const names = [...RACES, scaling, help].map(({ name }) => name);
  if (tables.length === 0) throw new Error(`No such row. There are: ${names.join('; ')}.`);
  for (const table of tables) {
    await table();
    console.log();
  }
}
