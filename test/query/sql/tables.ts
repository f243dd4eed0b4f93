// Three small tables, and a way to resolve SQL against them.
import { dialectOf } from '../../../src/query/dialect.js';
import type { Relation } from '../../../src/query/relation.js';
import { resolveScript } from '../../../src/query/resolve/resolve-script.js';
import { QueryError } from '../../../src/query/span.js';
import { storedType } from '../../../src/query/sql-type.js';
import { parseSchema } from '../../../src/query/sql/parse.js';
import { parseScript, type TableReference } from '../../../src/query/sql/script.js';
import { DEFAULT_CLUSTER } from '../../../src/spark/cluster.js';
import type { Table } from '../../../src/spark/shuffle.js';

export const SCHEMAS: Record<string, string> = {
  t: 'id int, k bigint, s string, x double, m decimal(10,2), d date, ts timestamp, b boolean',
  u: 'id bigint, k bigint, name string, v int',
  n: 'id int, a array<int>, mp map<string,int>, st struct<p:int,q:struct<r:string,z:int>>, rs array<struct<e:int,f:string>>, j string',
};

export function findTable({ name }: Pick<TableReference, 'name'>): Table {
  const table = name.at(-1)!.toLowerCase();
  if (!Object.hasOwn(SCHEMAS, table)) throw new QueryError(`There is no table "${table}".`);
  const type = storedType(parseSchema(SCHEMAS[table]!));
  const fields = type.kind === 'struct' ? type.fields : [];
  return { name: table, source: { paths: [], format: 'table', options: {} }, fields };
}

export function resolved(sql: string, variables = {}, cluster = DEFAULT_CLUSTER): Relation {
  const script = parseScript(sql, { variables, conf: cluster.conf });
  const conf = { ...cluster.conf, ...script.settings };
  return resolveScript(script, findTable, dialectOf({ ...cluster, conf }));
}

export function faultOf(sql: string, variables = {}): QueryError {
  try {
    resolved(sql, variables);
  } catch (error) {
    if (error instanceof QueryError) return error;
    throw error;
  }
  throw new Error(`No error for: ${sql.slice(0, 200)}`);
}
