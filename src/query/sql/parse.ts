import type { Reading } from './grammar/base.js';
import { Grammar } from './grammar/statements.js';
import { tokenize, type Token } from './lexer.js';
import { splitStatements, statementText, type StatementText } from './statement-text.js';
import { QueryError } from '../span.js';
import type { SqlType } from '../sql-type.js';
import type { Expression, Statement } from './syntax.js';

type Conf = Readonly<Record<string, string>>;

let shared: Grammar | undefined;

function grammar(): Grammar {
  return (shared ??= new Grammar());
}

export function isOn(conf: Conf, name: string, otherwise = false): boolean {
  const value = conf[name];
  return value === undefined ? otherwise : value.trim().toLowerCase() === 'true';
}

/** Spark heeds these settings only in ANSI mode, which is the default from 4.0. */
function isAnsi(conf: Conf, name: string): boolean {
  return isOn(conf, `spark.sql.ansi.${name}`) && isOn(conf, 'spark.sql.ansi.enabled', true);
}

function readingOf(conf: Conf, variables: Reading['variables']): Reading {
  return {
    variables,
    keepsEscapes: isOn(conf, 'spark.sql.parser.escapedStringLiterals'),
    joinsBeforeCommas: isAnsi(conf, 'relationPrecedence'),
  };
}

export function parseStatement(
  source: StatementText,
  conf: Conf,
  variables: Reading['variables'],
): Statement {
  const tokens = tokenize(source, isAnsi(conf, 'doubleQuotedIdentifiers'));
  return grammar().parseStatement(tokens, readingOf(conf, variables));
}

function tokensOf(text: string, conf: Conf): Token[] {
  const [raw, next] = splitStatements(text);
  if (next) throw new QueryError('";" cannot stand here.', { start: raw!.end, end: next.start });
  return tokenize(statementText(text, raw!, null), isAnsi(conf, 'doubleQuotedIdentifiers'));
}

/** Expressions with commas between them, as `--key` takes. */
export function parseExpressions(text: string, conf: Conf): Expression[] {
  return grammar().parseExpressions(tokensOf(text, conf), readingOf(conf, new Map()));
}

/** A type, or a struct's members as in `a int, b string`. Its errors have no span. */
export function parseSchema(text: string): SqlType {
  try {
    return grammar().parseSchema(tokensOf(text, {}), readingOf({}, new Map()));
  } catch (error) {
    throw error instanceof QueryError ? new QueryError(`In the schema: ${error.message}`) : error;
  }
}
