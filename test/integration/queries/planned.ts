// skewdoc's plan without its rows, which takes milliseconds: for work on the planner.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LocalBackend } from '../../../src/backends/local.js';
import { nullSafeValue } from '../../../src/planner/facts/equi-join.js';
import { planQuery } from '../../../src/planner/plan-query.js';
import type { QueryShuffle } from '../../../src/planner/planned-query.js';
import { describeExpr } from '../../../src/query/describe.js';
import { dialectOf } from '../../../src/query/dialect.js';
import type { TypedExpr } from '../../../src/query/relation.js';
import { resolveScript } from '../../../src/query/resolve/resolve-script.js';
import { sqlTypeName } from '../../../src/query/sql-type.js';
import { parseScript } from '../../../src/query/sql/script.js';
import { DEFAULT_CLUSTER, type Cluster } from '../../../src/spark/cluster.js';
import { listSides, type Table } from '../../../src/spark/shuffle.js';
import { sum } from '../../../src/spark/statistics.js';
import type { Answer, OurShuffle } from './answer.js';
import { CORES, type Case } from './cases.js';

const opened = new Map<string, Table[]>();

async function tablesIn(folder: string): Promise<Table[]> {
  if (!opened.has(folder)) {
    const backend = new LocalBackend(DEFAULT_CLUSTER, {}, { threads: 1 });
    const named = readdirSync(folder).map((name) => ({ name, paths: [join(folder, name)] }));
    opened.set(folder, await backend.open(named));
    await backend.close();
  }
  return opened.get(folder)!;
}

const bytesIn = (folder: string) =>
  sum(readdirSync(folder).map((file) => statSync(join(folder, file)).size));

function clusterOf({ spark, conf }: Case): Cluster {
  const [major, minor] = spark.split('.').map(Number) as [number, number];
  const partitions = Number(conf['spark.sql.shuffle.partitions']);
  return { ...DEFAULT_CLUSTER, cores: CORES, partitions, version: { major, minor }, conf };
}

const toKeys = (keys: readonly TypedExpr[]) =>
  keys
    .filter((_, at) => at === 0 || !nullSafeValue(keys, at - 1))
    .map((key) => ({ text: describeExpr(key), type: sqlTypeName(key.type) }));

function byKey({ id, shuffle, left, right }: QueryShuffle): OurShuffle[] {
  if (left.keys.length === 0 || (shuffle.operation === 'join' && shuffle.inQuery?.broadcast))
    return [];
  const sides = listSides(shuffle).map((side, at) => ({
    keys: toKeys((at === 0 ? left : right!).keys),
    isShuffled: !side.isInPlace,
    isReused: side.reuses !== undefined,
  }));
  return [{ id, operation: shuffle.operation, sides }];
}

export async function planned(asked: Case): Promise<Answer> {
  const [cluster, tables] = [clusterOf(asked), await tablesIn(asked.tables)];
  const script = parseScript(readFileSync(asked.file, 'utf8'), { variables: {}, conf: asked.conf });
  const root = resolveScript(
    script,
    (reference) => tables.find(({ name }) => name === reference.name.at(-1)!.toLowerCase())!,
    dialectOf(cluster),
  );
  const { shuffles } = planQuery(root, cluster, ({ name }) => ({
    bytes: bytesIn(join(asked.tables, name)),
    folderColumns: [],
  }));
  const gaps = shuffles.flatMap(({ blindSpot }) => blindSpot?.reason ?? []);
  return { shuffles: shuffles.flatMap(byKey), gaps: [...new Set(gaps)] };
}
