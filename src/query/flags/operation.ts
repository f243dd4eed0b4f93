import type { ShuffleOptions } from '../../contract/options.js';
import { JOIN_TYPES, OPERATIONS, type Operation } from '../../contract/terms.js';
import { InputError, requireChoice } from '../../errors.js';
import { toArray } from './lists.js';
import { plainConditions } from './where.js';

/** Refuses options that contradict each other; it needs no table, so it runs before any reading. */
export function resolveOperation(options: ShuffleOptions): Operation {
  const hasRight = toArray(options.join).length > 0;
  const operation = requireChoice('--op', options.op ?? (hasRight ? 'join' : 'group'), OPERATIONS);
  const isJoin = operation === 'join';
  const contradictions: [boolean, string][] = [
    [isJoin && !hasRight, '--op join needs the right side: add --join FILE.'],
    [
      !isJoin && hasRight,
      `--join makes the operation a join, which contradicts --op ${operation}.`,
    ],
    [!isJoin && options.how !== undefined, '--how describes a join: add --join FILE.'],
    [!isJoin && options.joinKey !== undefined, '--join-key describes a join: add --join FILE.'],
    [
      options.joinKey !== undefined && options.key === undefined,
      '--join-key needs --key, the columns it is matched with.',
    ],
    [
      options.agg !== undefined && operation !== 'group' && operation !== 'aggregate',
      `--agg goes with --op group or aggregate, not ${operation}.`,
    ],
    [
      options.orderBy !== undefined && operation !== 'window',
      '--order-by describes a window: add --op window.',
    ],
  ];
  const contradiction = contradictions.find(([holds]) => holds);
  if (contradiction) throw new InputError(contradiction[1]);
  if (options.how !== undefined) requireChoice('--how', options.how, JOIN_TYPES);
  toArray(options.where).forEach(plainConditions);
  return operation;
}
