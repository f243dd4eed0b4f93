// A rewrite as the parts of one SQL query, for an edit of the user's own.
import type { Relation } from '../../query/relation.js';
import type { Rewrite } from '../../rewrites/rewriter.js';
import { lowerRewrite } from './lower.js';
import type { Written } from './select-step.js';
import { definitionLines, queryLines } from './sql-steps.js';

/** A leaf of the rewrite, known by identity. */
export interface Input {
  readonly rows: Relation;
  /** As it is written after FROM. */
  readonly name: string;
  /** The names of its attributes, by position. */
  readonly columns: readonly string[];
  /** It has no columns but these, so a star may stand for them. */
  readonly isExact?: boolean;
}

export interface QueryOptions {
  readonly outputNames: readonly string[];
  /** In lower case. */
  readonly takenNames: ReadonlySet<string>;
  readonly written?: Written;
  readonly width: number;
}

export interface PrintedQuery {
  /** The lines of each `name AS (…)`. They may hold line comments. */
  readonly definitions: string[][];
  readonly select: string[];
}

/** Throws a Refusal for what cannot be written. */
export function printQuery(
  rewrite: Rewrite,
  inputs: readonly Input[],
  options: QueryOptions,
): PrintedQuery {
  const views = inputs.map((input) => ({ ...input, hasMore: !input.isExact }));
  const { steps } = lowerRewrite(rewrite, views, { ...options, knowsOrder: false });
  return {
    definitions: steps.slice(0, -1).map((step) => definitionLines(step, options.width)),
    select: queryLines(steps.at(-1)!.body, options.width),
  };
}
