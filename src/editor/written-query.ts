// The user's query, as its text and what each part of that means.
import type { Written } from '../codegen/spark/select-step.js';
import { identifier } from '../codegen/sql-text.js';
import type { Attribute, Relation, TypedExpr } from '../query/relation.js';
import { folded, type Column } from '../query/resolve/columns.js';

import {
  madeUpNames,
  namedColumn,
  type Outline,
  type Sight,
  type WrittenExpr,
} from '../query/resolve/outline.js';
import { QueryError, type Span } from '../query/span.js';
import type { Script } from '../query/sql/script.js';
import type { Expression, Name, Source } from '../query/sql/syntax.js';
import { listRelations, outputOf, referencesOf } from '../query/walk.js';
import { Refusal } from '../rewrites/rewriter.js';
import type { Cluster } from '../spark/cluster.js';
import { applyEdits, isWithin, replacement, type Edit } from './edits.js';
import { SourceText } from './source-text.js';

export interface ResolvedScript {
  readonly script: Script;
  readonly outline: Outline;
  readonly root: Relation;
}

/** What the query calls a source: its alias, or the last part of its table's name. */
export function nameOfSource({ alias, body }: Source): Name | undefined {
  return alias?.name ?? (body.kind === 'table' ? body.parts.at(-1) : undefined);
}

/** False for the parts that the parser makes up, as it does for BETWEEN and for `CASE x WHEN`. */
function isSpelledOut(syntax: Expression, text: string): boolean {
  if (syntax.kind === 'operator')
    return syntax.args.every(({ span }) => isWithin(span, syntax.span));
  // A constant is printed from its value, unless it holds a variable, which must stay one.
  const isConstant = ['literal', 'string', 'datetime'].includes(syntax.kind);
  return !isConstant || /\$\{|^:\w+$/.test(text);
}

export class WrittenQuery {
  readonly source: SourceText;
  readonly outline: Outline;
  /** In lower case: every table's and column's name. */
  readonly takenNames: ReadonlySet<string>;
  private readonly spelled = new Map<TypedExpr, WrittenExpr>();
  private readonly sourceNames: ReadonlyMap<string, string>;
  private readonly madeUp: ReadonlySet<string>;

  constructor(
    readonly resolved: ResolvedScript,
    readonly cluster: Cluster,
  ) {
    const { script, outline, root } = resolved;
    this.source = new SourceText(script.text);
    this.outline = outline;
    const outermost = new Map(
      outline.exprs.map(({ syntax }) => [`${syntax.span.start} ${syntax.span.end}`, syntax]),
    );
    for (const expr of outline.exprs) {
      const { syntax, value } = expr;
      const isWhole = outermost.get(`${syntax.span.start} ${syntax.span.end}`) === syntax;
      if (
        isWhole &&
        isSpelledOut(syntax, this.source.slice(syntax.span)) &&
        !this.spelled.has(value)
      )
        this.spelled.set(value, expr);
    }
    const sources = [...outline.selects, outline.merge].flatMap((from) => from.sources);
    const names = sources.flatMap(({ syntax }) => nameOfSource(syntax)?.text ?? []);
    this.sourceNames = new Map(names.map((name) => [folded(name), name]));
    this.takenNames = new Set([
      ...[...script.bindings.keys()].flatMap(({ parts }) => parts.map(({ text }) => folded(text))),
      ...outline.selects
        .flatMap(({ sight }) => sight.input.list)
        .flatMap(({ attribute, qualifier }) => [folded(attribute.name), ...qualifier]),
      ...listRelations(root).flatMap((node) => outputOf(node).map(({ name }) => folded(name))),
    ]);
    this.madeUp = madeUpNames(outline);
  }

  /** A name that stands for the column there; null if it has none. */
  nameIn(sight: Sight, { id }: Attribute): string | null {
    const layers = [...sight.layers, ...(sight.outer?.layers ?? [])];
    const reaches = (parts: readonly string[]): boolean => {
      const names = parts.map((text) => ({ text, span: { start: 0, end: 0 } }));
      try {
        const match = layers.find((layer) => layer.find(names))?.find(names);
        return match?.attribute.id === id && match.length === parts.length;
      } catch (error) {
        if (error instanceof QueryError) return false;
        throw error;
      }
    };
    const parts = layers
      .flatMap(({ list }) => list)
      .filter(({ attribute }) => attribute.id === id && !this.madeUp.has(attribute.name))
      .flatMap((column) => [
        [...this.qualifierOf(column), column.attribute.name],
        [column.attribute.name],
      ])
      .find(reaches);
    return parts?.map(identifier).join('.') ?? null;
  }

  expectName(sight: Sight, column: Attribute): string {
    const name = this.nameIn(sight, column);
    if (name !== null) return name;
    throw new Refusal(
      'A column that the fix must name has no name of its own here. Give each subquery and each computed column an alias.',
    );
  }

  /** With the case of letters that the user gave it. */
  qualifierOf({ qualifier }: Column): string[] {
    return qualifier.slice(-1).map((name) => this.sourceNames.get(name) ?? name);
  }

  /** The user's text for an expression, where it stands in the same scope. */
  readonly asWritten = (expr: TypedExpr): ReturnType<Written> => {
    const syntax = this.spelled.get(expr)?.syntax;
    return (
      syntax && {
        text: this.source.slice(syntax.span),
        isTerm: syntax.kind !== 'operator' && syntax.kind !== 'subquery',
      }
    );
  };

  /** The same in another scope, where its columns have other names. */
  readonly renamed: Written = (expr, column) => {
    const written = expr.kind === 'attribute' ? undefined : this.spelled.get(expr);
    if (!written) return undefined;
    const { span } = written.syntax;
    const read = new Set(referencesOf(expr).map(({ id }) => id));
    const within = this.outline.exprs.filter(({ syntax }) => isWithin(syntax.span, span));
    const hasStar = this.outline.stars.some(({ syntax }) => isWithin(syntax.span, span));
    if (hasStar || within.some(({ syntax }) => syntax.kind === 'subquery')) return undefined;
    const mentions = new Map(
      within.flatMap((part) => {
        const mention = namedColumn(part);
        return mention && read.has(mention.id) ? [[mention.span!.start, mention] as const] : [];
      }),
    );
    const edits = [...mentions.values()].map((mention) =>
      this.replacing(mention.span!, column(mention)),
    );
    return { ...this.asWritten(expr)!, text: this.edited(span, edits) };
  };

  /** A part of the text, with those of the edits that lie in it. */
  edited(span: Span, edits: readonly Edit[]): string {
    const shifted = edits
      .filter((edit) => isWithin(edit, span))
      .map((edit) => ({ ...edit, start: edit.start - span.start, end: edit.end - span.start }));
    return applyEdits(this.source.slice(span), shifted);
  }

  /** Refuses to put today's value of a variable in its place. */
  replacing(span: Span, text: string): Edit {
    if (!this.source.slice(span).includes('${')) return replacement(span, text);
    throw new Refusal(
      'The fix would have to edit what a variable stands for. Write that part of the query out.',
    );
  }
}
