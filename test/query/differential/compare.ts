// Runs a family's cases on DuckDB, and says where they differ from Spark's answers.
import { DuckDBInstance, type DuckDBConnection } from '@duckdb/node-api';
import { registerSparkFunctions } from '../../../src/backends/duckdb/functions/register.js';
import { printCast } from '../../../src/codegen/duckdb/cast.js';
import { failureCause } from '../../../src/codegen/duckdb/failure.js';
import { duckType } from '../../../src/codegen/duckdb/types.js';
import { errorMessage } from '../../../src/errors.js';
import { isInterval } from '../../../src/query/builtins/type-classes.js';
import { dialectOf, type Dialect } from '../../../src/query/dialect.js';
import type { Attribute, Relation } from '../../../src/query/relation.js';
import { QueryError } from '../../../src/query/span.js';
import { sqlTypeName, STRING } from '../../../src/query/sql-type.js';
import { exprsOf, listParts, listRelations, outputOf } from '../../../src/query/walk.js';
import { DEFAULT_CLUSTER } from '../../../src/spark/cluster.js';
import type { Field } from '../../../src/spark/types.js';
import { exprSql, relationSql, resolveCase } from './printed-case.js';
import {
  SESSIONS,
  type Answer,
  type Answers,
  type Cell,
  type Family,
  type Question,
  type SessionName,
} from './questions.js';

/** Each row on which Spark fails takes a query of its own, so only this many of a case's are tried. */
const FAILING_ROWS = 6;

export function dialectFor(session: SessionName, zone = 'UTC'): Dialect {
  const { version, ansi } = SESSIONS[session];
  const conf = { 'spark.sql.ansi.enabled': String(ansi), 'spark.sql.session.timeZone': zone };
  return dialectOf({ ...DEFAULT_CLUSTER, version, conf });
}

/** Each column as a field, with SQL for the list of its values. */
export function columnsOf({ columns }: Family): (Field & { list: string })[] {
  const dialect = dialectFor('4.3 with ANSI');
  return Object.entries(columns).map(([name, [type, ...values]]) => {
    const casts = values.map((value) => `cast(${value} as ${type})`).join(', ');
    const exprs = exprsOf(resolveCase(casts, [], dialect));
    const list = `[${exprs.map((expr) => exprSql(expr, dialect)).join(', ')}]`;
    return { name, type: exprs[0]!.type as Field['type'], list };
  });
}

/** Null where skewdoc refuses the case or cannot see into it. */
export function tryResolve(
  text: string,
  fields: readonly Field[],
  dialect: Dialect,
): Relation | null {
  try {
    const root = resolveCase(text, fields, dialect);
    const isBlind = listRelations(root).some(
      (node) =>
        node.kind === 'opaque' ||
        (node.kind === 'aggregate' && node.aggregates.some((call) => call.blindSpot)) ||
        exprsOf(node).some((expr) => listParts(expr).some(({ kind }) => kind === 'opaque')),
    );
    return isBlind ? null : root;
  } catch (error) {
    if (error instanceof QueryError) return null;
    throw error;
  }
}

/** For each row, the place of each column's value. */
function combinations({ columns }: Family, names: readonly string[]): number[][] {
  return names.reduce<number[][]>(
    (rows, name) => rows.flatMap((row) => columns[name]!.slice(1).map((_, at) => [...row, at])),
    [[]],
  );
}

function shown({ id, type }: Attribute, dialect: Dialect): string {
  if (type.kind === 'binary') return `hex(c${id})`;
  return isInterval(type) ? `CAST(c${id} AS VARCHAR)` : printCast(`c${id}`, type, STRING, dialect);
}

class Judge {
  private readonly tables = new Set<string>();
  private readonly fields;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly family: Family,
    private readonly session: SessionName,
    private readonly failingRows: number,
  ) {
    this.fields = columnsOf(family);
  }

  private async inputs(names: readonly string[]): Promise<string> {
    const table = `"of ${names.join(' ')}"`;
    if (this.tables.has(table)) return table;
    const rows = combinations(this.family, names).map((row, at) => `(${[at, ...row].join(', ')})`);
    const values = names.map(
      (name, at) =>
        `${this.fields.find((field) => field.name === name)!.list}[col${at + 1} + 1] AS "${name}"`,
    );
    await this.connection.run(
      `CREATE TABLE ${table} AS SELECT ${['col0 AS "row"', ...values].join(', ')} FROM (VALUES ${rows.join(', ')})`,
    );
    this.tables.add(table);
    return table;
  }

  private async cells(root: Relation, inputs: string, dialect: Dialect): Promise<Cell[]> {
    const output = outputOf(root);
    const texts = output.map((column) => shown(column, dialect));
    const isTyped = output.map(
      ({ id, type }) => `typeof(c${id}) = typeof(CAST(NULL AS ${duckType(type)}))`,
    );
    const sql = `SELECT ${isTyped.join(' AND ')}, ${texts.join(', ')} FROM (${relationSql(root, inputs, dialect)})`;
    try {
      return (await this.connection.runAndReadAll(sql)).getRows().map(([hasType, ...row]) => {
        if (!hasType) return 'a value of another type';
        return (row.length === 1 ? row[0] : JSON.stringify(row)) as Cell;
      });
    } catch (error) {
      return [failureCause(error) === null && errorMessage(error).slice(0, 200)];
    }
  }

  async differences({ text, form, zone, columns }: Question, spark: Answer): Promise<string[]> {
    const dialect = dialectFor(this.session, zone);
    const root = tryResolve(
      text,
      this.fields.filter(({ name }) => columns.includes(name)),
      dialect,
    );
    const differ = (ours: unknown, theirs: unknown, where = ''): string[] => {
      const [a, b] = [JSON.stringify(ours), JSON.stringify(theirs)];
      return a === b ? [] : [`${where}${a}, but Spark gives ${b}`];
    };
    const type =
      root &&
      outputOf(root)
        .map((column) => sqlTypeName(column.type))
        .join(', ');
    if (!root || type !== spark?.type) return differ(type ?? 'refused', spark?.type ?? 'refused');
    const table = await this.inputs(columns);
    if (form !== 'scalar') {
      const ours = await this.cells(root, table, dialect);
      if (form === 'random') return differ(ours.length, spark.rows.length, `${ours[0]}; rows: `);
      return differ(ours.sort(), [...spark.rows].sort());
    }
    const places = combinations(this.family, columns);
    if (places.length !== spark.rows.length) return ['its answers were recorded for other rows'];
    const check = async (rows: number[]): Promise<string[]> => {
      const inputs = `(FROM ${table} WHERE list_contains([${rows.join(', ')}], "row"))`;
      const ours = await this.cells(root, inputs, dialect);
      if (rows.length > 1 && ours.length === 1) {
        const half = rows.length >> 1;
        const first = await check(rows.slice(0, half));
        const found = first.length > 0 ? first : await check(rows.slice(half));
        return found.length > 0 ? found : [`its rows fail together: ${ours[0]}`];
      }
      return rows.flatMap((row, at) => {
        const values = columns.map(
          (name, column) => this.family.columns[name]![places[row]![column]! + 1],
        );
        return differ(ours[at], spark.rows[row], `for ${values.join(', ')}: `);
      });
    };
    const failing = [...spark.rows.keys()].filter((row) => spark.rows[row] === false);
    const stride = Math.max(1, Math.ceil(failing.length / this.failingRows));
    const found = await check([...spark.rows.keys()].filter((row) => spark.rows[row] !== false));
    for (let at = 0; at < failing.length; at += stride)
      found.push(...(await check([failing[at]!])));
    return found;
  }
}

/** A line for each of the first few differences in each case. An error shows as `false`. */
export async function differences(
  family: Family,
  session: SessionName,
  answers: Answers,
  failingRows = FAILING_ROWS,
): Promise<string[]> {
  const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
  const connection = await instance.connect();
  try {
    await registerSparkFunctions(connection);
    const judge = new Judge(connection, family, session, failingRows);
    const lines: string[] = [];
    for (const question of family.questions) {
      const answer = answers[question.id];
      const found =
        answer === undefined
          ? ['no answer is recorded: run test/tools/record-function-answers.ts']
          : await judge.differences(question, answer);
      lines.push(...found.slice(0, 3).map((line) => `${question.id}: ${line}`));
    }
    return lines;
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
