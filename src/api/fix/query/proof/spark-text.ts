// A script as statements that only read. Each table and view becomes a temporary view with a name
// of its own, so nothing in a catalog is read or changed: `FROM db.orders` becomes
// `FROM skewdoc_1_orders AS orders`.
import type { QueryRequest } from '../../../../cluster/run-queries.js';
import { identifier, identifiers } from '../../../../codegen/sql-text.js';
import { applyEdits, type Edit } from '../../../../editor/edits.js';
import type { Span } from '../../../../query/span.js';
import type { Binding } from '../../../../query/sql/bind.js';
import type { StatementText } from '../../../../query/sql/statement-text.js';
import type {
  Definition,
  Expression,
  Merge,
  Name,
  Query,
  Source,
} from '../../../../query/sql/syntax.js';
import { listRelations, outputOf } from '../../../../query/walk.js';
import type { QueryVersion } from '../../../query/open-query.js';
import { rowsOf } from './on-duckdb.js';

type Statements = Pick<QueryRequest, 'tables' | 'setup' | 'select' | 'kept'>;
type Mention = Source & { readonly body: { readonly kind: 'table' } };

/** The other statements are left out: they may write, and no rows depend on them. */
const OF_THE_SESSION =
  /^\s*(add\s+(jar|file|archive)s?|create\s+(or\s+replace\s+)?temp(orary)?\s+function)\b/i;
/** `TABLE orders` is a whole query, and takes no alias. */
const TABLE_QUERY = /^table\b/i;

/** Every object of the syntax tree below it. A Set's iterator reaches what is added meanwhile. */
function nodesIn(root: object): object[] {
  const nodes = new Set([root]);
  for (const node of nodes)
    for (const child of Object.values(node) as unknown[])
      if (typeof child === 'object' && child !== null) nodes.add(child);
  return [...nodes];
}

const isMention = (node: object): node is Mention =>
  (node as Partial<Source>).body?.kind === 'table';

/** The names before a column's own. */
function qualifierOf(node: object): readonly Name[] {
  const expression = node as Expression;
  if (expression.kind === 'star') return expression.qualifier;
  return expression.kind === 'name' ? expression.parts : [];
}

/** Where a place of the file is in a statement, whose variables have been filled in. */
function offsetIn(source: StatementText, place: number): number {
  let [low, high] = [0, source.text.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (source.spanOf(middle, middle + 1).start < place) low = middle + 1;
    else high = middle;
  }
  return low;
}

class ReadingScript {
  readonly tables: Record<string, string> = {};
  readonly views: string[] = [];
  private readonly names = new Map<Binding, string>();
  private readonly edits: Edit[] = [];

  constructor(private readonly version: QueryVersion) {}

  /** Prepares all that this part of the script reads. */
  rename(root: object): void {
    const nodes = nodesIn(root);
    const own = new Set(nodes);
    const qualified = new Set<string>();
    for (const { body, alias, span } of nodes.filter(isMention)) {
      const bound = this.version.script.bindings.get(body);
      // A CTE stays as it is, and one that nothing reads has no bindings.
      if (!bound || own.has(bound)) continue;
      this.edits.push({ ...body.span, text: this.nameOf(bound) });
      if (alias || (span.start < body.span.start && TABLE_QUERY.test(this.text(span)))) continue;
      const written = body.parts.map(({ text }) => text);
      this.edits.push({
        start: span.end,
        end: span.end,
        text: ` AS ${identifier(written.at(-1)!)}`,
      });
      const parts = 'query' in bound || bound.path ? written : bound.name;
      for (let from = 0; from < parts.length - 1; from++) qualified.add(folded(parts.slice(from)));
    }
    // `db.orders.id` becomes `orders.id`.
    for (const parts of nodes.map(qualifierOf)) {
      const texts = parts.map(({ text }) => text);
      const last = parts.findLast((_, at) => qualified.has(folded(texts.slice(0, at + 1))));
      if (last) this.edits.push({ start: parts[0]!.span.start, end: last.span.start, text: '' });
    }
  }

  /** Of a part of one statement, with the new names. */
  text({ start, end }: Span): string {
    const source = this.version.script.sources.find(
      (each) => each.spanOf(0, each.text.length).end >= end,
    )!;
    const from = offsetIn(source, start);
    const edits = this.edits
      .filter((edit) => edit.start >= start && edit.end <= end)
      .map((edit) => ({
        start: offsetIn(source, edit.start) - from,
        end: offsetIn(source, edit.end) - from,
        text: edit.text,
      }));
    return applyEdits(source.text.slice(from, offsetIn(source, end)), edits);
  }

  /** The WITH clause that stands before an INSERT or a MERGE. */
  withClause(ctes: readonly Definition[]): string {
    if (ctes.length === 0) return '';
    const list = ctes.map(
      (cte) => `${this.headOf(identifier(cte.name.text), cte)} AS (${this.text(cte.query.span)})`,
    );
    return `WITH ${ctes[0]!.mayRecurse ? 'RECURSIVE ' : ''}${list.join(', ')} `;
  }

  private headOf(name: string, { columns }: Definition): string {
    return columns.length > 0 ? `${name} (${identifiers(columns.map(({ text }) => text))})` : name;
  }

  private nameOf(bound: Binding): string {
    if (this.names.has(bound)) return this.names.get(bound)!;
    const own = 'query' in bound ? bound.name.text : this.version.tableOf(bound).name;
    const name = `skewdoc_${this.names.size + 1}_${own.replace(/\W/g, '_')}`;
    this.names.set(bound, name);
    if ('query' in bound) {
      this.rename(bound.query);
      this.views.push(
        `CREATE TEMPORARY VIEW ${this.headOf(name, bound)} AS ${this.text(bound.query.span)}`,
      );
    } else this.tables[name] = own;
    return name;
  }
}

function folded(parts: readonly string[]): string {
  return JSON.stringify(parts).toLowerCase();
}

function joinedRows(
  merge: Merge,
  version: QueryVersion,
  script: ReadingScript,
): Pick<Statements, 'select' | 'kept'> {
  const rows = rowsOf(version);
  const join = listRelations(rows).find((node) => node.kind === 'join')!;
  const [target, source] = [merge.target, merge.source].map(({ span }) => script.text(span));
  const [left, right] = join.how === 'anti' ? [source, target] : [target, source];
  const sourceAndOn = script.text({ start: merge.source.span.start, end: merge.span.end });
  const on = sourceAndOn.slice(source!.length);
  const ids = outputOf(join).map(({ id }) => id);
  return {
    select: `${script.withClause(merge.ctes)}SELECT * FROM ${left} ${join.how} JOIN ${right} ${on}`,
    kept: outputOf(rows).map(({ id }) => ids.indexOf(id)),
  };
}

export function readingStatements(version: QueryVersion): Statements {
  const { statement, sources } = version.script;
  const script = new ReadingScript(version);
  script.rename(statement);
  const functions = sources.map(({ text }) => text).filter((text) => OF_THE_SESSION.test(text));
  const shared = { tables: script.tables, setup: [...functions, ...script.views] };
  if (statement.kind === 'merge') return { ...shared, ...joinedRows(statement, version, script) };
  const query = statement.kind === 'write' ? statement.query : statement;
  const isAroundWrite = statement.kind === 'write' && query.span.start < statement.span.start;
  const select = isAroundWrite
    ? `${script.withClause(query.ctes)}(${script.text((query.body as Query).span)})`
    : script.text(query.span);
  return { ...shared, select, kept: null };
}
