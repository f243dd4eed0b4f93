// From a plan's scans to the tables they read, and from a shuffle's key back to a table's column.
import type { LoggedSource } from '../contract/log-report.js';
import { printablePath } from '../data/storage/location.js';
import { parseFlatType } from '../spark/types.js';
import type { PlanNode } from './events.js';
import { columnName, columnsIn, findDefinition, unwrap, withoutIds } from './plan-text.js';
import { isAggregate, isJoin, nodesUnder } from './plan-tree.js';

/** `InMemoryFileIndex(2 paths)[file:/a, ...]`; before Spark 3.2 there is no count. */
const LOCATION = /^(\w+)(?:\((\d+) paths\))?\s*\[(.*?)(\](?:, [A-Z].*)?|\.\.\.(?:, [A-Z].*)?)$/s;

const safePath = (path: string): string => printablePath(path.replace(/^file:(\/\/(?=\/))?/, ''));

function parseTableName({ nodeName, simpleString }: PlanNode): string | undefined {
  const name =
    /^Scan (?!JDBC|Existing|OneRow)\w+ (\S+)\s*$/.exec(nodeName) ??
    /^(?:BatchScan|HiveTableScan) ([\w`]+(?:\.[\w`]+)+)/.exec(simpleString);
  return name?.[1];
}

export function parseSource(node: PlanNode): LoggedSource | null {
  if (!node.nodeName.includes('Scan') || node.nodeName.includes('InMemory')) return null;
  const { metadata, simpleString } = node;
  const table = parseTableName(node);
  const location = LOCATION.exec(metadata?.Location ?? simpleString.split('Location: ')[1] ?? '');
  if (!location) return table ? { paths: [], format: 'table', table, complete: true } : null;

  const [, index, total, list, ending] = location;
  const listed = list!.split(/, (?=[\w+.-]+:\/|\/|\.\.\.|$)/).filter(Boolean);
  const whole = ending!.startsWith(']') ? listed : listed.slice(0, -1);
  const paths = whole.filter((path) => !path.endsWith('...')).map(safePath);
  const format = metadata?.Format ?? /Format: (\w+)/.exec(simpleString)?.[1] ?? 'unknown';
  return {
    paths,
    format: /Delta|Tahoe/.test(index!) ? 'delta' : format.toLowerCase(),
    ...(table && { table }),
    complete: paths.length > 0 && paths.length === Math.max(listed.length, Number(total ?? 0)),
  };
}

export function sourcesUnder(root: PlanNode): LoggedSource[] {
  const sources = nodesUnder(root).flatMap((node) => parseSource(node) ?? []);
  return [...new Map(sources.map((source) => [JSON.stringify(source), source])).values()];
}

interface TracedColumn {
  /** As the table names it. */
  readonly name: string;
  readonly scan: PlanNode | null;
  /** The expression is computed from this column, and is not the column itself. */
  readonly derived: boolean;
}

/** `int`, given `b` and a scan of `struct<a:string,b:int>`. */
function typeIn({ metadata }: PlanNode, name: string): string | undefined {
  const after = `,${metadata?.ReadSchema?.slice('struct<'.length)}`.split(`,${name}:`)[1];
  return after && /^\w+(\(\d+,\d+\))?/.exec(after)?.[0];
}

/** Follows an expression down through renames and casts to the columns that it is made from. */
export function traceColumns(expression: string, nodes: readonly PlanNode[]): TracedColumn[] {
  const column = unwrap(expression);
  const name = columnName(column);
  if (name === null) {
    const [, struct, member] = /^([^#]+#\d+)((?:\.\w+)+)$/.exec(column) ?? [];
    if (struct)
      return traceColumns(struct, nodes).map((one) => ({ ...one, name: one.name + member }));
    const parts = columnsIn(column).flatMap((part) => traceColumns(part, nodes));
    return parts.map((part) => ({ ...part, derived: true }));
  }
  for (const [at, node] of nodes.entries()) {
    const definition = findDefinition(column, node.simpleString);
    if (definition === null) continue;
    const traced = traceColumns(definition, nodes.slice(at + 1));
    // A cast that the job wrote itself changes the hash.
    return definition.includes('cast(') ? traced.map((one) => ({ ...one, derived: true })) : traced;
  }
  // Spark cuts a long list of columns short, so the schema has the last word.
  const scans = nodes.filter(parseSource);
  const scan =
    scans.find(({ simpleString }) => simpleString.includes(column)) ??
    scans.find((one) => typeIn(one, name)) ??
    (scans.length === 1 ? scans[0]! : null);
  return [{ name, scan, derived: false }];
}

/** A key as the job wrote it: Spark gives an expression a name of its own, such as `_w0`. */
export function keyName(expression: string, nodes: readonly PlanNode[]): string {
  const key = unwrap(expression);
  const definitions = key.startsWith('_')
    ? nodes.map((node) => findDefinition(key, node.simpleString))
    : [];
  return withoutIds(definitions.find(Boolean) ?? key);
}

export interface KeyedTable {
  readonly source: LoggedSource;
  readonly columns: readonly string[];
  /** `zip=string`, for each column whose type the log gives. */
  readonly types: readonly string[];
}

/** Null unless the columns all come from one scan. */
export function keyedTable(traced: readonly TracedColumn[]): KeyedTable | null {
  const scan = traced[0]?.scan;
  if (!scan || traced.some((column) => column.scan !== scan)) return null;
  const columns = [...new Set(traced.map(({ name }) => name))];
  const types = columns.flatMap((name) => {
    const type = typeIn(scan, name);
    return type && parseFlatType(type) ? `${name}=${type}` : [];
  });
  return { source: parseSource(scan)!, columns, types };
}

/** What stands between a table and the shuffle, and so makes the shuffle's rows differ from its. */
export function changesUnder(nodes: readonly PlanNode[], skipsAggregate: boolean): string[] {
  const filters = ({ nodeName, simpleString, metadata }: PlanNode): boolean => {
    const text = nodeName === 'Filter' ? simpleString.slice(6) : (metadata?.PartitionFilters ?? '');
    return /\w/.test(withoutIds(text).replace(/isnotnull\([^)]*\)|AND/g, ''));
  };
  const changes = {
    filters: nodes.some(filters),
    joins: nodes.some(isJoin),
    aggregates: nodes.filter(isAggregate).length > Number(skipsAggregate),
    explodes: nodes.some(({ nodeName }) => nodeName === 'Generate'),
    unions: nodes.some(({ nodeName }) => nodeName === 'Union'),
  };
  return Object.entries(changes).flatMap(([verb, happens]) => (happens ? [verb] : []));
}
