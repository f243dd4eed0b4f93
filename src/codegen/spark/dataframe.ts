// Steps as the statements of a function, broken into lines.
import { commaLines, comment, indent, packWords, paragraphs, surround, WIDTH } from '../layout.js';
import { sql } from '../sql-words.js';
import { Calls, EXPRESSION_WIDTH, type Call, type Dialect } from './calls.js';
import type { Program } from './program.js';
import { layoutHint } from './sql-steps.js';
import type { Step } from './steps.js';

/** Those whose arguments are all strings, and mostly names. */
const STRING_METHODS = ['select', 'selectExpr', 'drop', 'groupBy', 'set'];

export class DataFrameWriter {
  readonly calls: Calls;

  constructor(
    private readonly dialect: Dialect,
    isHelper: Program['isHelper'],
  ) {
    this.calls = new Calls(dialect, isHelper);
  }

  /** The settings, then the steps. */
  lines({ settings, steps }: Program['excerpt']): string[] {
    const { commentMarker, string } = this.dialect;
    const blocks = [
      settings.flatMap(({ name, value, why }) => [
        ...comment(commentMarker, why),
        ...this.call('spark.conf', { method: 'set', args: [[string(name)], [string(value)]] }, 0),
      ]),
      [],
    ];
    for (const step of steps) {
      if (step.comment) blocks.push(comment(commentMarker, step.comment));
      blocks.at(-1)!.push(...this.step(step));
    }
    return paragraphs(blocks);
  }

  private step({ name, body }: Step): string[] {
    const variable = this.dialect.variable(name);
    const [receiver, calls] = this.calls.chain(body);
    if (body.kind !== 'select' || body.repartition?.method !== 'rebalance')
      return this.statement(variable, receiver, calls);
    // Before Spark 4.0, DataFrame.hint cannot be relied on to take column names for REBALANCE.
    const view = `skewdoc_${name}`;
    const register = { method: 'createOrReplaceTempView', args: [[`"${view}"`]] };
    const query = sql`SELECT /*+ ${layoutHint(body.repartition)} */ * FROM ${view}`;
    return [
      ...this.statement(null, receiver, [...calls, register]),
      ...this.statement(variable, 'spark', [
        { method: 'sql', args: [this.calls.sqlString(query)] },
      ]),
    ];
  }

  private statement(variable: string | null, receiver: string, calls: readonly Call[]): string[] {
    const { statement, indentSpaces } = this.dialect;
    const used = variable === null ? 0 : `val ${variable} = `.length;
    if (calls.length === 1) return statement(variable, this.call(receiver, calls[0]!, used), false);
    const links = calls.flatMap((call) => this.call('', call, indentSpaces));
    const line = receiver + links.join('');
    const fits = links.length === calls.length && used + line.length <= WIDTH;
    return statement(variable, fits ? [line] : [receiver, ...links], !fits);
  }

  private call(receiver: string, { method, args }: Call, used: number): string[] {
    const opening = `${receiver}.${method}(`;
    const lines = commaLines(args);
    const isFlat = lines.length === args.length;
    const line = `${opening}${lines.join(' ')})`;
    if (isFlat && (used + line.length <= WIDTH || args.length === 0)) return [line];
    const areStrings = isFlat && STRING_METHODS.includes(method);
    const inner = areStrings ? packWords(lines, EXPRESSION_WIDTH) : lines;
    const { lastComma, indentSpaces } = this.dialect;
    return [opening, ...indent(surround('', inner, lastComma), indentSpaces), ')'];
  }
}
