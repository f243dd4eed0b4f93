import type { Condition } from '../../spark/shuffle.js';
import type { Column, PlainColumn } from './column.js';
import { compareValues } from './compare.js';
import type { DataFile, Dataset } from '../dataset.js';
import { parseColumn } from './values.js';

/** Whether a test holds for a value below, equal to and above its operand. */
const OUTCOMES = {
  '=': [0, 1, 0],
  '!=': [1, 0, 1],
  '<': [1, 0, 0],
  '<=': [1, 1, 0],
  '>': [0, 0, 1],
  '>=': [0, 1, 1],
} as const;

/** One byte a row, 1 where the condition is true. As in SQL, a comparison with null is not. */
function evaluate({ field, test, values }: Condition, column: PlainColumn): Uint8Array {
  const { nulls, length } = column;
  const holds = new Uint8Array(length);
  const operands = parseColumn(field.type, values);
  const outcomes = test in OUTCOMES ? OUTCOMES[test as keyof typeof OUTCOMES] : null;
  for (let row = 0; row < length; row++) {
    if (nulls !== null && nulls[row]) holds[row] = Number(test === 'is null');
    else if (outcomes)
      holds[row] = outcomes[Math.sign(compareValues(column, row, operands, 0)) + 1]!;
    else {
      let found = false;
      for (let at = 0; at < operands.length && !found; at++) {
        found = compareValues(column, row, operands, at) === 0;
      }
      holds[row] = Number(test === 'in' ? found : test !== 'is null' && !found);
    }
  }
  return holds;
}

const dictionaryOutcomes = new WeakMap<PlainColumn, Map<Condition, Uint8Array>>();

function evaluateDictionary(condition: Condition, dictionary: PlainColumn): Uint8Array {
  const known = dictionaryOutcomes.get(dictionary) ?? new Map<Condition, Uint8Array>();
  dictionaryOutcomes.set(dictionary, known);
  if (!known.has(condition)) known.set(condition, evaluate(condition, dictionary));
  return known.get(condition)!;
}

/** The rows for which every condition holds; `columns[i]` is the column of `conditions[i]`. */
export function matchingRows(
  conditions: readonly Condition[],
  columns: readonly Column[],
  rows: number,
): Int32Array {
  const kept = new Int32Array(rows);
  for (let row = 0; row < rows; row++) kept[row] = row;
  let count = rows;
  conditions.forEach((condition, index) => {
    const column = columns[index]!;
    const isCoded = column.layout === 'dictionary';
    const holds = isCoded
      ? evaluateDictionary(condition, column.dictionary)
      : evaluate(condition, column);
    const indices = isCoded ? column.indices : null;
    let next = 0;
    for (let at = 0; at < count; at++) {
      const row = kept[at]!;
      kept[next] = row;
      next += holds[indices === null ? row : indices[row]!]!;
    }
    count = next;
  });
  return kept.subarray(0, count);
}

/** Leaves out the files whose `k=v` columns fail a condition, as Spark's partition pruning does. */
export function pruneFiles(dataset: Dataset, where: readonly Condition[]): Dataset {
  const mayMatch = ({ constants }: DataFile): boolean =>
    where.every((condition) => {
      const constant = constants.get(condition.field.name);
      if (constant === undefined) return true;
      return evaluate(condition, parseColumn(condition.field.type, [constant]))[0] === 1;
    });
  return where.length === 0 ? dataset : { ...dataset, files: dataset.files.filter(mayMatch) };
}
