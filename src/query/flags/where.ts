// The text of --where: `amount >= 10`, `country IN ('DE', 'FR')`, `id IS NOT NULL`, joined by AND.
import { ColumnBuilder } from '../../data/columns/column-builder.js';
import { pushText, valueText } from '../../data/columns/values.js';
import { InputError } from '../../errors.js';
import { inUtc } from '../../spark/calendar.js';
import { decimalText, parseDecimal } from '../../spark/decimal.js';
import { isIntegral, isNested, typeName, type Field } from '../../spark/types.js';
import type { Condition } from '../../spark/shuffle.js';

export interface WrittenCondition {
  readonly column: string;
  readonly test: Condition['test'];
  readonly values: readonly string[];
}

const COLUMN =
  /\s*((?:`(?:[^`]|``)*`|[^`=!<>'"()])+?)\s*(?=[=!<>]|\s(?:is\s+(?:not\s+)?null\b|(?:not\s+)?in\s*\())/iy;
const QUOTED = String.raw`(?:(?:date|timestamp)\s*)?(?:'((?:[^']|'')*)'|"((?:[^"]|"")*)")`;
const VALUE = new RegExp(String.raw`\s*(?:${QUOTED}|([^\s,()'"=<>]+(?: \d\d:[\d:.]+)?))`, 'iy');
const SPELLINGS: Record<string, Condition['test']> = { '==': '=', '<>': '!=' };

class OtherSql extends InputError {}

/** Null for text of any other form, which may still be SQL. */
export function plainConditions(text: string): WrittenCondition[] | null {
  try {
    return parseWhere(text);
  } catch (error) {
    if (error instanceof OtherSql) return null;
    throw error;
  }
}

export function parseWhere(text: string): WrittenCondition[] {
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  const fail = (): never => {
    throw new OtherSql(
      `--where "${text}" cannot be read here, as only analyze and check on this machine take any SQL. Write it as amount >= 10, name = 'a b', id IN (1, 2) or id IS NOT NULL; AND joins them, OR is not supported.`,
    );
  };
  const value = (): string => {
    const [, single, double, bare] = take(VALUE) ?? fail();
    if (bare?.toLowerCase() === 'null') {
      throw new InputError(
        `--where "${text}" cannot be read. Nothing equals null; write IS NULL or IS NOT NULL.`,
      );
    }
    return bare ?? single?.replaceAll("''", "'") ?? double!.replaceAll('""', '"');
  };
  const condition = (): WrittenCondition => {
    const column = (take(COLUMN) ?? fail())[1]!;
    const nullTest = take(/\s*is\s+(not\s+)?null\b/iy);
    if (nullTest) return { column, test: nullTest[1] ? 'is not null' : 'is null', values: [] };
    const listTest = take(/\s*(not\s+)?in\s*\(/iy);
    if (!listTest) {
      const sign = (take(/\s*(<=|>=|<>|!=|==|=|<|>)/y) ?? fail())[1]!;
      return { column, test: SPELLINGS[sign] ?? (sign as Condition['test']), values: [value()] };
    }
    const values = [value()];
    while (take(/\s*,/y)) values.push(value());
    if (!take(/\s*\)/y)) fail();
    return { column, test: listTest[1] ? 'not in' : 'in', values };
  };
  const conditions = [condition()];
  while (take(/\s+and\s/iy)) conditions.push(condition());
  return take(/\s*$/y) ? conditions : fail();
}

/** Finer than any literal that Spark parses exactly. */
const FINEST_SCALE = 76;

/** A bound between two values of the type moves to the nearer: for an int, `> 10.5` is `>= 11`. */
function withWholeBound({ type }: Field, written: WrittenCondition): WrittenCondition {
  const [sign, text = ''] = [written.test[0], written.values[0]];
  if ((sign !== '<' && sign !== '>') || (!isIntegral(type) && type.kind !== 'decimal'))
    return written;
  const scale = type.kind === 'decimal' ? type.scale : 0;
  const nearest = parseDecimal(text, scale);
  if (!nearest) return written;
  const values = [decimalText(nearest.unscaled, scale)];
  if (nearest.isExact) return { ...written, values };
  const wentUp =
    nearest.unscaled * 10n ** BigInt(FINEST_SCALE - scale) >
    parseDecimal(text, FINEST_SCALE)!.unscaled;
  return { ...written, values, test: wentUp === (sign === '>') ? `${sign}=` : sign };
}

/** `zone` is the session's, in which Spark reads a timestamp that names none. */
export function conditionOn(field: Field, written: WrittenCondition, zone?: string): Condition {
  const { test, values } = withWholeBound(field, written);
  const type = typeName(field.type);
  if (isNested(field.type) && values.length > 0) {
    throw new InputError(
      `--where: ${field.name} is ${type}, which cannot be compared with a value.`,
    );
  }
  const spelled = values.map((value) => {
    const builder = new ColumnBuilder(field.type);
    const text = field.type.kind === 'timestamp' ? inUtc(value, zone) : value;
    if (pushText(builder, text)) return valueText(builder.finish(), 0)!;
    throw new InputError(
      `--where: ${field.name} is of type ${type}, and "${value}" is no such value.`,
    );
  });
  return { field, test, values: spelled };
}
