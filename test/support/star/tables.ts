// A star schema whose sizes, key types and hot keys are drawn from a seed.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { lots } from '../../integration/fidelity/tables.js';
import { duckdb, sqlText } from '../duckdb.js';

export type Draw = ReturnType<typeof lots>;

export interface StarTable {
  readonly name: string;
  readonly rows: number;
  readonly files: number;
  /** DuckDB's SQL for each column, where `i` counts the rows from 1. */
  readonly columns: Readonly<Record<string, string>>;
}

const PRODUCTS = 900;
const ACCOUNTS = 1500;
const STORES = 120;
const PROMOS = 300;
const BRANDS = 80;
const CAMPAIGNS = 60;
const TAGS = 200;
const DAYS = 360;
const FIRST_DAY = "date '2024-01-01'";

/** Random columns. Those with the same `topic` draw the same number in a row. */
function randomColumns(draw: Draw) {
  const salt = draw.between(1, 1e9);
  const unit = (topic: string) => `(hash(i, ${salt}, '${topic}') % 1000003 / 1000003)`;
  const even = (topic: string, keys: number) => `(1 + floor(${unit(topic)} * ${keys}))::int`;
  const chance = (topic: string, low: number, high: number) =>
    `${unit(`${topic}?`)} < ${draw.between(low, high) / 100}`;
  return {
    even,
    chance,
    zipf: (topic: string, keys: number) =>
      `floor(pow(${keys}, pow(${unit(topic)}, ${draw.one([1, 2, 3])})))::int`,
    hot: (topic: string, keys: number) =>
      `if(${chance(topic, 12, 70)}, ${draw.between(1, keys)}, ${even(topic, keys)})`,
    among: (topic: string, words: readonly string[]) =>
      `[${words.map(sqlText)}][${even(topic, words.length)}]`,
    money: (topic: string) => `(${even(topic, 50_000)} / 100)::decimal(10,2)`,
  };
}

export function drawTables(draw: Draw): StarTable[] {
  const { even, chance, zipf, hot, among, money } = randomColumns(draw);
  const [sales, customers] = [draw.between(25_000, 60_000), draw.between(3000, 12_000)];
  const idType = () => draw.one(['int', 'bigint']);
  const channel = among('channel', ['web', 'web', 'web', 'shop', 'shop', 'phone', 'app']);
  // One customer is hot only in the app, so no raw column shows it.
  const customer = `CASE WHEN ${channel} = 'app' AND ${chance('bot', 40, 90)} THEN ${draw.between(1, customers)}
    WHEN ${chance('guest', 1, 40)} THEN NULL ELSE ${even('customer', customers * 1.1)} END`;
  const email = (id: string) =>
    `'user' || ${id} || '@' || if(${id} % 5 < ${draw.one([1, 3])}, 'big', 'host' || ${id} % 400) || '.example'`;
  const guest = `repeat(' ', ${even('pad', 40)}) || ${among('case', ['guest', 'Guest', 'GUEST'])} || '@shop.example'`;
  const day = `if(${chance('peak', 10, 55)}, ${draw.between(1, DAYS)}, ${even('day', DAYS)})`;
  const small = (name: string, rows: number, columns: StarTable['columns']) => ({
    name,
    rows,
    files: 1,
    columns,
  });
  return [
    {
      name: 'sales',
      rows: sales,
      files: draw.one([1, 2, 3, 6]),
      columns: {
        sale_id: 'i',
        customer_id: `(${customer})::${idType()}`,
        product_id: zipf('product', PRODUCTS),
        store_id: hot('store', STORES),
        promo_id: `if(${chance('promo', 30, 85)}, ${PROMOS} + i, ${even('promo', PROMOS)})::int`,
        channel,
        email: `if(${chance('anonymous', 15, 65)}, ${guest}, ${email(even('buyer', customers))})`,
        sold_on: `${FIRST_DAY} + ${day}`,
        sold_at: `timestamptz '2024-01-01 00:00:00Z' + to_seconds(${day} * 86400 + ${even('second', 86_399)})`,
        quantity: zipf('quantity', 30),
        amount: money('amount'),
        tags: `['tag' || ${hot('tag1', TAGS)}, 'tag' || ${even('tag2', TAGS)}, 'tag' || ${zipf('tag3', TAGS)}][:${even('tags', 4)} - 1]`,
        payload: `'{"trace":' || i || ',"account":' || ${hot('payer', ACCOUNTS)} || '}'`,
        device: `{os: ${among('os', ['ios', 'android', 'android', 'linux'])}, model: ${zipf('model', 500)}}`,
        attributes: `map {'source': 'site' || ${hot('source', 300)}, 'visit': i::varchar}`,
      },
    },
    {
      name: 'refunds',
      rows: draw.between(4000, 15_000),
      files: draw.one([1, 2]),
      columns: {
        refund_id: 'i',
        sale_id: `${even('refunded', sales)}::bigint`,
        customer_id: `if(${chance('unknown', 1, 3)}, NULL, ${zipf('refunder', customers)})::${idType()}`,
        reason: among('reason', ['late', 'broken', 'broken', 'unwanted']),
        refunded: money('refunded amount'),
      },
    },
    small('customers', customers, {
      customer_id: `i::${idType()}`,
      contact: email('i'),
      country: `'C' || ${hot('country', 60)}`,
      segment: among('segment', ['retail', 'retail', 'trade', 'staff']),
      account_id: hot('account', ACCOUNTS),
      joined_on: `${FIRST_DAY} - ${even('joined', 2000)}`,
    }),
    small('accounts', ACCOUNTS, {
      account_id: `i::${idType()}`,
      tier: among('tier', ['free', 'free', 'free', 'pro', 'gold']),
      credit: money('credit'),
    }),
    small('products', PRODUCTS, {
      product_id: 'i::int',
      sku: `'S' || lpad(${zipf('family', 90)}::varchar, 2, '0') || '-' || i`,
      category: `'category' || ${zipf('category', 40)}`,
      brand_id: `if(${chance('unbranded', 5, 40)}, NULL, ${hot('brand', BRANDS)})`,
      list_price: money('price'),
    }),
    small('prices', PRODUCTS * 6, {
      product_id: `(1 + (i - 1) // 6)::int`,
      valid_from: `${FIRST_DAY} + ((i - 1) % 6 * 60)::int`,
      valid_to: `${FIRST_DAY} + ((i - 1) % 6 * 60 + ${draw.one([45, 59])})::int`,
      price: money('dated price'),
    }),
    small('brands', BRANDS, { brand_id: 'i::int', brand: "'brand' || i" }),
    small('stores', STORES, {
      store_id: `i::${idType()}`,
      region: among('region', ['north', 'south', 'east', 'west']),
    }),
    small('promos', PROMOS, { promo_id: 'i::int', campaign_id: zipf('campaign', CAMPAIGNS) }),
    small('campaigns', CAMPAIGNS, { campaign_id: 'i::int', campaign: "'campaign' || i" }),
    small('topics', TAGS, { tag: "'tag' || i", topic: `'topic' || ${zipf('topic', 30)}` }),
  ];
}

/** Makes each table a folder of Parquet files. */
export async function writeTables(tables: readonly StarTable[], folder: string) {
  const copies = tables.flatMap(({ name, rows, files, columns }) => {
    mkdirSync(join(folder, name), { recursive: true });
    const list = Object.entries(columns).map(([column, value]) => `${value} AS ${column}`);
    const firstOf = (file: number) => 1 + Math.floor((file * rows) / files);
    return Array.from({ length: files }, (_, file) => {
      const own = `SELECT ${list} FROM range(${firstOf(file)}, ${firstOf(file + 1)}) AS t(i)`;
      return `COPY (${own}) TO ${sqlText(join(folder, name, `part-${file}.parquet`))}`;
    });
  });
  await duckdb(copies.join(';\n'));
}
