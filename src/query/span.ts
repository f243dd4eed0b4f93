/** A part of the user's text, in UTF-16 units from its start. `end` is just past it. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Something that skewdoc cannot see into. It spoils only the shuffles that depend on it. */
export interface BlindSpot {
  readonly span?: Span;
  /** What it is, and the way forward, as whole sentences. */
  readonly reason: string;
}

/** A fault in the user's SQL. Whoever knows the file adds the line and the caret. */
export class QueryError extends Error {
  override readonly name = 'QueryError';

  constructor(
    message: string,
    readonly span?: Span,
  ) {
    super(message);
  }
}
