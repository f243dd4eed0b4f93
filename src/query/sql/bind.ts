// Decides what each table name in a statement stands for: a CTE, a view, or a table to be read.
import { QueryError, type Span } from '../span.js';
import type { Definition, Name, Statement, TableName } from './syntax.js';

export interface TableReference {
  /** Its parts as written, after the database that USE chose if it has only one. */
  readonly name: string[];
  /** For ``parquet.`path` `` and a view of files. */
  readonly path?: { readonly format: string; readonly path: string };
  readonly span: Span;
}

export type Binding = Definition | TableReference;

export interface Catalog {
  /** By `nameKey`. */
  readonly views: ReadonlyMap<string, Binding>;
  readonly database: readonly string[];
}

/** The CTEs in sight: those of one WITH clause up to some place, then those around it. */
interface CteScope {
  readonly places: ReadonlyMap<string, number>;
  readonly ctes: readonly Definition[];
  readonly visible: number;
  readonly outer?: CteScope;
}

const FILE_FORMATS = ['parquet', 'delta', 'csv', 'json', 'orc', 'avro', 'text'];

export function nameKey(parts: readonly Name[]): string {
  return parts.map(({ text }) => text.toLowerCase()).join('.');
}

function scopeOf(ctes: readonly Definition[], outer: CteScope | undefined): CteScope {
  const places = new Map<string, number>();
  ctes.forEach(({ name }, place) => {
    if (places.has(nameKey([name])))
      throw new QueryError(`This WITH clause defines "${name.text}" twice. Rename one.`, name.span);
    places.set(nameKey([name]), place);
  });
  return { places, ctes, visible: ctes.length, outer };
}

export function referenceTo(
  { parts, span }: Pick<TableName, 'parts' | 'span'>,
  { database }: Catalog,
): TableReference {
  const name = parts.map(({ text }) => text);
  const format = name[0]!.toLowerCase();
  // A plain word after `json.` is more likely a table in a database of that name.
  if (name.length === 2 && FILE_FORMATS.includes(format) && !/^\w+$/.test(name[1]!))
    return { name, path: { format, path: name[1]! }, span };
  return { name: name.length === 1 ? [...database, ...name] : name, span };
}

/** Follows only the CTEs and views that are used. It keeps its own stack, as the tree may be deep. */
export function bindTables(statement: Statement, catalog: Catalog): Map<TableName, Binding> {
  const bindings = new Map<TableName, Binding>();
  const seen = new Set<object>();
  const pending: { node: unknown; scope?: CteScope }[] = [{ node: statement }];

  const bind = (table: TableName, innermost: CteScope | undefined): Binding => {
    const key = nameKey(table.parts);
    for (let scope = innermost; scope && table.parts.length === 1; scope = scope.outer) {
      const place = scope.places.get(key) ?? Infinity;
      if (place >= scope.visible) continue;
      const cte = scope.ctes[place]!;
      pending.push({
        node: cte.query,
        scope: { ...scope, visible: cte.mayRecurse ? place + 1 : place },
      });
      return cte;
    }
    const view = catalog.views.get(key);
    if (view && 'query' in view) pending.push({ node: view.query });
    return view ?? referenceTo(table, catalog);
  };

  for (let next; (next = pending.pop());) {
    const { node } = next;
    if (typeof node !== 'object' || node === null || seen.has(node)) continue;
    seen.add(node);
    if ('kind' in node && node.kind === 'table') {
      bindings.set(node as TableName, bind(node as TableName, next.scope));
      continue;
    }
    const scope = 'ctes' in node ? scopeOf(node.ctes as Definition[], next.scope) : next.scope;
    for (const [field, child] of Object.entries(node).reverse())
      if (typeof child === 'object' && !['ctes', 'span', 'type'].includes(field))
        pending.push({ node: child, scope });
  }
  return bindings;
}
