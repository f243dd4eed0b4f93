import type { Dialect } from './calls.js';
import { DataFrameWriter } from './dataframe.js';
import { commaLines, comment, indent, packWords, paragraphs, surround, WIDTH } from '../layout.js';
import { heading, type Groups, type PrintedProgram, type Program } from './program.js';
import { cacheAdvice } from '../settings.js';
import { UNPRINTABLE, unicodeEscape } from '../sql-text.js';

function string(text: string): string {
  const escaped = text
    .replace(/["\\]/g, '\\$&')
    // Scala 2.12 turns \u000a into a line break before it reads the string.
    .replaceAll('\n', '\\n')
    .replaceAll('\r', '\\r')
    .replace(UNPRINTABLE, unicodeEscape);
  return `"${escaped}"`;
}

function longString(lines: readonly string[]): string[] {
  const needsEscapes = lines.some((line) => string(line) !== `"${line}"`);
  if (!needsEscapes) return ['"""', ...indent(lines, 2), '"""'];
  return lines.map((line, at) =>
    at < lines.length - 1 ? `${string(`${line} `)} +` : string(line),
  );
}

const SCALA: Dialect = {
  commentMarker: '//',
  indentSpaces: 2,
  lastComma: '',
  functions: '',
  noArguments: '',
  string,
  longString,
  list: (items) => `Seq(${items})`,
  variable: (name) => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
  statement: (name, [first = '', ...others], isChain) =>
    surround(
      name === null ? '' : `val ${name} = `,
      [first, ...indent(others, isChain ? 2 : 0)],
      '',
    ),
};

function writeFunction(folders: readonly string[]): string[] {
  return [
    'def write(result: DataFrame, path: String): Unit =',
    `  result.write.partitionBy(${folders.map(string).join(', ')}).parquet(path)`,
  ];
}

/** groupByKey would shuffle again, as Spark cannot see that its function gives the key. */
function applyFunction({ keys, helpers }: Groups, writer: DataFrameWriter): string[] {
  const by = [...keys, ...helpers].map((name) => `col(${writer.calls.name(name)})`);
  return [
    '/** Runs your function on each group of the result, with no further shuffle. */',
    'def applyGroups[T: Encoder](result: DataFrame)(',
    '  func: (Row, Iterator[Row]) => Iterator[T]',
    '): Dataset[T] = {',
    ...(helpers.length > 0 ? ['  // The key and each row end with the placement column.'] : []),
    `  val key = Seq(${by.join(', ')})`,
    '  val groups = result.groupBy(key: _*)',
    '  groups.as(result.select(key: _*).encoder, result.encoder).flatMapGroups(func)',
    '}',
  ];
}

function reservedCheck({ reserved, isJoin }: Program): string[] {
  if (reserved.length === 0) return [];
  const names = packWords(commaLines(reserved.map((name) => [string(name)])), WIDTH - 8);
  const line = `val reserved = Set(${names.join(' ')})`;
  return [
    ...(line.length <= WIDTH ? [line] : ['val reserved = Set(', ...indent(names, 2), ')']),
    `for (name <- data.columns${isJoin ? ' ++ other.columns' : ''})`,
    '  require(!reserved(name.toLowerCase), "Rename the column " + name + ": the fix adds its own.")',
  ];
}

export function printScala(program: Program): PrintedProgram {
  const writer = new DataFrameWriter(SCALA, program.isHelper);
  const body = paragraphs([
    reservedCheck(program),
    comment(
      '//',
      cacheAdvice(program.rereads, (input) => `${input}.cache()`),
    ),
    [...writer.lines(program), SCALA.variable(program.steps.at(-1)!.name)],
  ]);
  const inputs = program.isJoin ? 'data: DataFrame, other: DataFrame' : 'data: DataFrame';
  const members = paragraphs([
    [`def applyFix(spark: SparkSession, ${inputs}): DataFrame = {`, ...indent(body, 2), '}'],
    program.folders ? writeFunction(program.folders) : [],
    program.groups ? applyFunction(program.groups, writer) : [],
  ]);
  const types = program.groups ? 'DataFrame, Dataset, Encoder, Row' : 'DataFrame';
  const source = paragraphs([
    heading('//', program),
    [
      `import org.apache.spark.sql.{${types}, SparkSession}`,
      'import org.apache.spark.sql.functions._',
    ],
    ['object SkewFix {', ...indent(members, 2), '}'],
    program.notes.flatMap((note) => comment('//', note)),
  ]);
  return { source, excerpt: writer.lines(program.excerpt) };
}
