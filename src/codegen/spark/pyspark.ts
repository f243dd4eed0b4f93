import type { Dialect } from './calls.js';
import { DataFrameWriter } from './dataframe.js';
import { comment, indent, packWords, paragraphs, surround, WIDTH, wrapped } from '../layout.js';
import type { Groups, PrintedProgram, Program } from './program.js';
import { cacheAdvice } from '../settings.js';
import { UNPRINTABLE, unicodeEscape } from '../sql-text.js';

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
  noArguments: '()',
  string: (text) => `"${escape(text)}"`,
  longString: (lines) => ['"""', ...indent(lines.map(escape), 4), '"""'],
  list: (items) => `[${items}]`,
  variable: (name) => name,
  statement(name, value, isChain) {
    const start = name === null ? '' : `${name} = `;
    return isChain ? [`${start}(`, ...indent(value, 4), ')'] : surround(start, value, '');
  },
};

function writeFunction(folders: readonly string[]): string[] {
  return [
    'def write(result: DataFrame, path: str) -> None:',
    `    result.write.partitionBy(${folders.map(PYTHON.string).join(', ')}).parquet(path)`,
  ];
}

function applyFunction({ keys, helpers }: Groups, writer: DataFrameWriter): string[] {
  const by = [...keys, ...helpers].map((name) => writer.calls.name(name));
  const func =
    helpers.length > 0
      ? `lambda group: func(group.drop(columns=[${helpers.map(PYTHON.string).join(', ')}]))`
      : 'func';
  return [
    'def apply_groups(',
    '    result: DataFrame, func: Callable[..., Any], schema: StructType | str',
    ') -> DataFrame:',
    '    """Runs your function on each group of the result, with no further shuffle."""',
    `    groups = result.groupBy(${by.join(', ')})`,
    `    return groups.applyInPandas(${func}, schema)`,
  ];
}

/** Not a comment, since Python takes `coding: x` in one of the first two for the file's encoding. */
function docstring({ title, about }: Program): string[] {
  const lines = paragraphs([[title], ...about.map(wrapped)]).map(escape);
  return [...surround('"""', lines, ''), '"""'];
}

function reservedCheck({ reserved, isJoin }: Program): string[] {
  if (reserved.length === 0) return [];
  const names = packWords(
    reserved.map((name) => `${PYTHON.string(name)},`),
    WIDTH - 8,
  );
  const line = `reserved = {${reserved.map(PYTHON.string).join(', ')}}`;
  return [
    ...(line.length <= WIDTH ? [line] : ['reserved = {', ...indent(names, 4), '}']),
    `for name in data.columns${isJoin ? ' + other.columns' : ''}:`,
    '    if name.lower() in reserved:',
    '        raise ValueError(f"Rename the column {name}: the fix adds its own.")',
  ];
}

export function printPySpark(program: Program): PrintedProgram {
  const writer = new DataFrameWriter(PYTHON, program.isHelper);
  const needsOther = ['if other is None:', '    raise ValueError("A join needs `other`.")'];
  const body = paragraphs([
    program.isJoin ? needsOther : [],
    reservedCheck(program),
    comment(
      '#',
      cacheAdvice(program.rereads, (input) => `${input}.cache()`),
    ),
    [...writer.lines(program), `return ${program.steps.at(-1)!.name}`],
  ]);
  const { folders, groups, notes } = program;
  const definitions = [
    [
      'def apply_fix(',
      '    spark: SparkSession, data: DataFrame, other: DataFrame | None = None',
      ') -> DataFrame:',
      ...indent(body, 4),
    ],
    folders ? writeFunction(folders) : [],
    groups ? applyFunction(groups, writer) : [],
    notes.flatMap((note) => comment('#', note)),
  ];
  const heading = paragraphs([
    docstring(program),
    ['from __future__ import annotations'],
    groups ? ['from collections.abc import Callable', 'from typing import Any'] : [],
    [
      'from pyspark.sql import DataFrame, SparkSession',
      ...(writer.calls.usesFunctions ? ['from pyspark.sql import functions as F'] : []),
      ...(groups ? ['from pyspark.sql.types import StructType'] : []),
    ],
  ]);
  const source = [
    ...heading,
    ...definitions.flatMap((lines) => (lines.length > 0 ? ['', '', ...lines] : [])),
  ];
  return { source, excerpt: writer.lines(program.excerpt) };
}
