import { DataFrameWriter, type Dialect } from './dataframe.js';
import { comment, indent, paragraphs, surround } from './layout.js';
import type { PrintedProgram, Program } from './program.js';
import { cacheAdvice } from './settings.js';
import { UNPRINTABLE, unicodeEscape } from './sql-text.js';

function escape(text: string): string {
  return text.replace(/["\\]/g, '\\$&').replace(UNPRINTABLE, (character) => {
    // Python does not join a pair of surrogates into one character.
    if (character.length === 1) return unicodeEscape(character);
    return `\\U${character.codePointAt(0)!.toString(16).padStart(8, '0')}`;
  });
}

const PYTHON: Dialect = {
  commentMarker: '#',
  indentSpaces: 4,
  lastComma: ',',
  functions: 'F.',
  string: (text) => `"${escape(text)}"`,
  longString: (lines) => ['"""', ...indent(lines.map(escape), 4), '"""'],
  list: (items) => `[${items}]`,
  variable: (name) => name,
  assign: (name, value, isChain) =>
    isChain ? [`${name} = (`, ...indent(value, 4), ')'] : surround(`${name} = `, value, ''),
};

function writeFunction(folders: readonly string[]): string[] {
  return [
    '',
    'def write(result: DataFrame, path: str) -> None:',
    `    result.write.partitionBy(${folders.map(PYTHON.string).join(', ')}).parquet(path)`,
    '',
  ];
}

export function printPySpark(program: Program): PrintedProgram {
  const writer = new DataFrameWriter(PYTHON, program.partitions);
  const needsOther = ['if other is None:', '    raise ValueError("A join needs `other`.")'];
  const body = paragraphs([
    program.isJoin ? needsOther : [],
    comment(
      '#',
      cacheAdvice(program.rereads, (input) => `${input}.cache()`),
    ),
    [...writer.lines(program), `return ${program.steps.at(-1)!.name}`],
  ]);
  const source = [
    `"""${program.title}"""`,
    '',
    'from __future__ import annotations',
    '',
    'from pyspark.sql import DataFrame, SparkSession',
    ...(writer.usesFunctions ? ['from pyspark.sql import functions as F'] : []),
    '',
    '',
    'def apply_fix(',
    '    spark: SparkSession, data: DataFrame, other: DataFrame | None = None',
    ') -> DataFrame:',
    ...indent(body, 4),
    '',
    ...(program.folders ? writeFunction(program.folders) : []),
    '',
    ...program.notes.flatMap((note) => comment('#', note)),
  ];
  return { source, excerpt: writer.lines(program.excerpt) };
}
