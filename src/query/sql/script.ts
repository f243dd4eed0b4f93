// A file of statements: settings and views, and the one query that is analysed.
import { QueryError, type Span } from '../span.js';
import { bindTables, nameKey, referenceTo, type Binding, type TableReference } from './bind.js';
import { isOn, parseStatement } from './parse.js';
import { readAssignment } from './settings.js';
import {
  splitStatements,
  statementText,
  variableName,
  type StatementText,
} from './statement-text.js';
import type { Merge, Query, Statement, TableName, Write } from './syntax.js';

export type { TableReference };

export interface ScriptOptions {
  readonly variables: Readonly<Record<string, string>>;
  readonly conf: Readonly<Record<string, string>>;
}

export interface Script {
  readonly text: string;
  /** From the SET statements before the query. */
  readonly settings: Record<string, string>;
  /** Each mention of a table that the query reads. CTEs and views are not among them. */
  readonly tables: TableReference[];
  readonly statement: Query | Write | Merge;
  readonly insertsInto?: TableReference;
  readonly bindings: ReadonlyMap<TableName, Binding>;
  /** The query's statement and those before it, with their variables filled in. */
  readonly sources: readonly StatementText[];
}

/** Statements that shuffle nothing, and that the rows in the given files do not depend on. */
const PASSED_OVER =
  /^(add|alter|analyze|clear|comment|desc|describe|drop|grant|msck|optimize|refresh|revoke|show|truncate|uncache|vacuum|create\s+(database|schema|namespace|catalog|widget))\b/i;
const FUNCTION = /^create\s+(or\s+replace\s+)?(temp(orary)?\s+)?function\b/i;
const DROP_VIEW = /^drop\s+view\s+(?:if\s+exists\s+)?(\S+)$/i;
const UNREAD = /^(alter\s+view|update|delete|load|copy|declare|begin|execute|call)\b/i;
/** Reader options that only say what skewdoc finds out from the files. */
const DETECTED_OPTIONS = [
  'path',
  'header',
  'inferschema',
  'mergeschema',
  'sep',
  'delimiter',
  'multiline',
];

function fileView(view: Extract<Statement, { kind: 'file view' }>): TableReference {
  const { parts, format, options, span } = view;
  const path = options.get('path');
  const unread = [...options.keys()].find((option) => !DETECTED_OPTIONS.includes(option));
  const name = parts.map(({ text }) => text);
  if (path !== undefined && unread === undefined) return { name, path: { format, path }, span };
  const problem =
    path === undefined ? 'This view has no path' : `The option "${unread}" is not read`;
  throw new QueryError(
    `${problem}. Remove the statement, and pass --table ${name.join('.')}=PATH.`,
    span,
  );
}

/** What the statements so far have set up. */
class Session {
  readonly settings = new Map<string, string>();
  readonly views = new Map<string, Binding>();
  database: string[] = [];
  private readonly sources: StatementText[] = [];
  private readonly given: ReadonlyMap<string, string>;
  readonly variables: Map<string, string>;
  readonly conf: Record<string, string>;

  constructor(private readonly options: ScriptOptions) {
    this.given = new Map(
      Object.entries(options.variables).map(([name, value]) => [variableName(name), value]),
    );
    this.variables = new Map([...Object.entries(options.conf), ...this.given]);
    this.conf = { ...options.conf };
  }

  /** `--var` wins over SET, so that a file's defaults can be overridden. */
  set(text: string, span: Span): void {
    const assignment = readAssignment(text, span);
    if (!assignment) return;
    const name = variableName(assignment.name);
    this.variables.set(name, this.given.get(name) ?? assignment.value);
    if (/^(hive)?var:/.test(assignment.name) || !name.includes('.')) return;
    this.settings.set(name, assignment.value);
    this.conf[name] = assignment.value;
  }

  reset(name: string): void {
    for (const setting of name ? [name] : [...this.settings.keys()]) {
      if (!this.settings.delete(setting)) continue;
      const given = this.options.conf[setting];
      if (given === undefined) delete this.conf[setting];
      else this.conf[setting] = given;
    }
  }

  /** Gives the statement if it holds a query. */
  run(source: StatementText): Statement | null {
    this.sources.push(source);
    const text = source.text.trim();
    const start = source.text.length - source.text.trimStart().length;
    const span = source.spanOf(start, start + text.length);
    const word = /^\w*/.exec(text)![0].toUpperCase();
    const rest = text.slice(word.length).trim();
    const [unread, dropped] = [UNREAD.exec(text)?.[0], DROP_VIEW.exec(text)?.[1]];
    if (word === 'SET') this.set(rest, span);
    else if (word === 'RESET') this.reset(rest);
    else if (dropped) this.views.delete(dropped.replaceAll('`', '').toLowerCase());
    else if (unread)
      throw new QueryError(
        `${unread.toUpperCase()} statements are not analysed. Pass a file with a SELECT, INSERT, CREATE TABLE AS or MERGE.`,
        source.spanOf(start, start + unread.length),
      );
    else if (text && !PASSED_OVER.test(text) && !FUNCTION.test(text))
      return this.define(parseStatement(source, this.conf, this.variables));
    return null;
  }

  private define(statement: Statement): Statement {
    if (statement.kind === 'use') this.database = statement.parts.map(({ text }) => text);
    if (statement.kind === 'view') this.views.set(nameKey(statement.parts), statement.definition);
    if (statement.kind === 'file view')
      this.views.set(nameKey(statement.parts), fileView(statement));
    return statement;
  }

  script(text: string, statement: Script['statement']): Script {
    const bindings = bindTables(statement, this);
    const tables = [...new Set(bindings.values())].filter((bound) => 'span' in bound);
    const into = statement.kind === 'write' ? statement.into : undefined;
    return {
      text,
      settings: Object.fromEntries(this.settings),
      tables,
      statement,
      bindings,
      sources: [...this.sources],
      ...(into && { insertsInto: referenceTo({ parts: into.parts, span: statement.span }, this) }),
    };
  }
}

/** With no query, the last view is analysed. Throws QueryError. */
export function parseScript(text: string, options: ScriptOptions): Script {
  const session = new Session(options);
  let script: Script | undefined;
  let lastView: Query | undefined;
  for (const raw of splitStatements(text)) {
    const substitutes = isOn(session.conf, 'spark.sql.variable.substitute', true);
    const statement = session.run(statementText(text, raw, substitutes ? session.variables : null));
    if (statement?.kind === 'view') lastView = statement.definition.query;
    if (statement?.kind !== 'query' && statement?.kind !== 'write' && statement?.kind !== 'merge')
      continue;
    if (script)
      throw new QueryError(
        'This is a second query, and one is analysed at a time. Put each in a file of its own, or make the earlier ones temporary views.',
        statement.span,
      );
    script = session.script(text, statement);
  }
  if (script) return script;
  if (lastView) return session.script(text, lastView);
  throw new QueryError(
    'There is no query to analyse. Add a SELECT, INSERT, CREATE TABLE AS or MERGE.',
  );
}
