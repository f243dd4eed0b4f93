// The columns that a name may stand for. Names match whatever their case.
import type { Attribute, Relation } from '../relation.js';
import { QueryError } from '../span.js';
import type { Alias, Name } from '../sql/syntax.js';
import { outputOf } from '../walk.js';
import { counted } from '../../words.js';

export interface Column {
  readonly attribute: Attribute;
  /** In lower case: a table's alias, or the parts of its name. */
  readonly qualifier: readonly string[];
  /** The side of a USING key that the join drops, which `b.k` still reaches. */
  readonly isHidden?: true;
  /** The id of the attribute that it repeats, as the second of `SELECT a, a` does. */
  readonly repeats?: number;
}

/** A relation, and the names of its columns. It may have further columns that have none. */
export interface Rows {
  readonly relation: Relation;
  readonly columns: readonly Column[];
}

export const folded = (name: string): string => name.toLowerCase();

export function dotted(parts: readonly Name[]): string {
  return parts.map(({ text }) => text).join('.');
}

export function endsWith(qualifier: readonly string[], parts: readonly Name[]): boolean {
  const skipped = qualifier.length - parts.length;
  return skipped >= 0 && parts.every(({ text }, at) => folded(text) === qualifier[skipped + at]);
}

export function columnsOf(
  attributes: readonly Attribute[],
  qualifier: readonly string[] = [],
): Column[] {
  return attributes.map((attribute) => ({ attribute, qualifier }));
}

export function rowsOf(relation: Relation, qualifier: readonly string[] = []): Rows {
  const columns = outputOf(relation).map((attribute, at): Column => {
    const value = relation.kind === 'project' ? relation.columns[at]!.value : undefined;
    const isCopy = value?.kind === 'attribute' && folded(value.name) === folded(attribute.name);
    return { attribute, qualifier, repeats: isCopy ? value.id : undefined };
  });
  return { relation, columns };
}

export function visible(columns: readonly Column[]): Column[] {
  return columns.filter(({ isHidden }) => !isHidden);
}

export function aliased({ relation, columns }: Rows, { name, columns: names }: Alias): Rows {
  const shown = visible(columns);
  if (names.length > 0 && names.length !== shown.length)
    throw new QueryError(
      `"${name.text}" names ${counted(names.length, 'column')}, but has ${shown.length}.`,
      name.span,
    );
  const qualifier = [folded(name.text)];
  const renamed = ({ attribute, repeats }: Column, at: number): Column =>
    names[at]
      ? { attribute: { ...attribute, name: names[at].text }, qualifier }
      : { attribute, qualifier, repeats };
  return { relation, columns: shown.map(renamed) };
}

export interface Match {
  readonly attribute: Attribute;
  /** How many of the name's parts it took. The rest are members of a struct. */
  readonly length: number;
}

/** Catalog, database and table. */
const MAX_QUALIFIER = 3;

export class Columns {
  readonly list: Column[] = [];
  private readonly byName = new Map<string, Column[]>();

  constructor(columns: readonly Column[] = []) {
    for (const column of columns) this.add(column);
  }

  add(column: Column): void {
    const name = folded(column.attribute.name);
    this.list.push(column);
    if (!this.byName.get(name)?.push(column)) this.byName.set(name, [column]);
  }

  /** `a.b` is table a's column b before it is column a's member b. */
  find(parts: readonly Name[]): Match | undefined {
    for (let skipped = Math.min(parts.length - 1, MAX_QUALIFIER); skipped >= 0; skipped--) {
      const qualifier = parts.slice(0, skipped);
      const [first, ...others] = (this.byName.get(folded(parts[skipped]!.text)) ?? []).filter(
        (column) => endsWith(column.qualifier, qualifier) && (skipped > 0 || !column.isHidden),
      );
      if (!first) continue;
      const origin = ({ attribute, repeats }: Column): number => repeats ?? attribute.id;
      const rival = others.find((other) => origin(other) !== origin(first));
      if (rival) throw ambiguous(parts.slice(0, skipped + 1), first, rival);
      return { attribute: first.attribute, length: skipped + 1 };
    }
    return undefined;
  }
}

export function fullName({ qualifier, attribute }: Column): string {
  return [...qualifier.slice(-1), attribute.name].join('.');
}

function ambiguous(parts: readonly Name[], first: Column, second: Column): QueryError {
  const [one, other] = [fullName(first), fullName(second)];
  const step =
    folded(one) === folded(other)
      ? 'Two columns have that name; give one an alias.'
      : `Write ${one} or ${other}.`;
  const span = { start: parts[0]!.span.start, end: parts.at(-1)!.span.end };
  return new QueryError(`The column "${dotted(parts)}" is ambiguous. ${step}`, span);
}
