// Two small tables, `facts` and `dims`, in three states: as analysed, and as on two later days.
import { join } from 'node:path';
import { lots } from '../../integration/fidelity/tables.js';
import { writeTables, type StarTable } from '../../support/star/tables.js';

export const DAYS = ['analysed', 'other keys', 'one side empty'] as const;
export type Day = (typeof DAYS)[number];

const KEYS = 150;

interface Keys {
  readonly rows: number;
  /** Each key's share of the rows. The other rows are spread over 1 to `most`. */
  readonly shares: readonly (readonly [key: number | null, share: number])[];
  readonly most: number;
}

/** `@name` in a column's SQL is a random number, the same wherever the row has that name. */
function table(name: string, salt: number, keys: Keys, columns: Record<string, string>): StarTable {
  let below = 0;
  const arms = keys.shares.map(
    ([key, share]) => `WHEN @key % 1000 < ${(below += share * 1000)} THEN ${key}`,
  );
  const key = `(CASE ${arms.join(' ')} ELSE 1 + @cold % ${keys.most} END)::int`;
  // Every 40th row is a copy of the one before it, id and all.
  const row = '(i - (i % 40 = 0)::int)';
  const written = (sql: string) =>
    sql
      .replaceAll('$key', key)
      .replaceAll('$row', row)
      .replace(/@(\w+)/g, `(hash(${row}, ${salt}, '$1') % 1000003)::int`);
  const all = {
    k2: 'CASE WHEN @k2 % 30 = 0 THEN NULL WHEN @k2 % 5 > 0 THEN 0 ELSE @k2 % 3 END',
    name: `['it''s ', 'IT''S '][1 + (@case % 9 = 0)::int] || $key`,
    // Spark takes the two zeros as one key, and NaN as equal to itself.
    ratio: `CASE $key % 7 WHEN 0 THEN ['0.0', '-0.0'][1 + @sign % 2]::double WHEN 1 THEN 'NaN'::double ELSE $key / 4 END`,
    ...columns,
  };
  return {
    name,
    rows: keys.rows,
    files: keys.rows > 100 ? 2 : 1,
    columns: Object.fromEntries(Object.entries(all).map(([at, sql]) => [at, written(sql)])),
  };
}

/** Ranges lie in `from` to `from + 1000`. */
const facts = (salt: number, keys: Keys, from: number) =>
  table('facts', salt, keys, {
    id: '$row::bigint',
    k: '$key',
    code: '$key::varchar',
    t: `if(@t % 41 = 0, NULL, ${from} + @t % 1000)`,
    day: `if(@t % 41 = 0, NULL, date '2024-01-01' + (${from} + @t % 1000))`,
    ts: `timestamptz '2024-01-01 00:00:00Z' + to_minutes(${from} + @t % 1000) + to_seconds(@s % 60)`,
    v: 'if(@v % 6 = 0, NULL, @v % 200 - 50)',
    amount: '(@amount % 50000 / 100)::decimal(10,2)',
    note: `if(@note % 25 = 0, 'n' || @note, NULL)`,
  });

function dims(salt: number, keys: Keys, from: number, longest: number) {
  const low = `${from} + @lo % 1000`;
  // A few intervals end before they start.
  const high = `${low} + @length % ${longest} - 2`;
  return table('dims', salt + 1, keys, {
    rid: '$row::bigint',
    k: '$key::bigint',
    lo: `if(@lo % 37 = 0, NULL, ${low})`,
    hi: `if(@open % 12 = 0, NULL, ${high})`,
    from_day: `date '2024-01-01' + (${low})`,
    to_day: `if(@open % 12 = 0, date '9999-12-31', date '2024-01-01' + (${high}))`,
    seen: `timestamptz '2024-01-01 00:00:00Z' + to_minutes(${low})`,
    w: 'if(@w % 9 = 0, NULL, @w % 150)',
    label: `'label ' || @label % 40`,
  });
}

function tablesOn(day: Day, seed: number): StarTable[] {
  const draw = lots(seed);
  const hot = draw.between(2, 40);
  const [warm, next] = [hot + draw.between(2, 40), hot + 50];
  const salt = draw.between(1, 1e9);
  const keys = (rows: number, most: number, ...shares: Keys['shares']) => ({ rows, most, shares });
  if (day === 'analysed') {
    return [
      facts(salt, keys(2400, KEYS + 20, [hot, 0.5], [warm, 0.1], [null, 0.2]), 0),
      dims(salt, keys(400, KEYS, [hot, 0.15], [null, 0.04]), 0, 30),
    ];
  }
  // The old hot key now has no match, the second has many, and the ranges have moved and grown.
  const later = keys(900, KEYS, [hot, 0.1], [warm, 0.05], [next, 0.3], [null, 0.1]);
  const right = dims(salt + 2, keys(300, 200, [warm, 0.1], [next, 0.1], [null, 0.2]), -600, 700);
  const k = `nullif(${right.columns.k}, ${hot})`;
  if (day === 'other keys')
    return [facts(salt + 2, later, -500), { ...right, columns: { ...right.columns, k } }];
  return [facts(salt + 4, { ...later, rows: 60 }, 0), { ...right, rows: 0, files: 1 }];
}

export const lakeOn = (folder: string, day: Day) => join(folder, day.replaceAll(' ', '-'));

export async function writeDays(folder: string, seed: number) {
  for (const day of DAYS) await writeTables(tablesOn(day, seed), lakeOn(folder, day));
}
