// Functions that give rows. Each is an explode of some collection.
import { callOf, literalOf } from '../../build.js';
import type { TypedExpr } from '../../relation.js';
import { QueryError } from '../../span.js';
import { STRING, VOID } from '../../sql-type.js';
import { constant, textOf } from '../arguments.js';
import type { Args, Call, Generated, Generator } from '../builtin.js';

const exploding = (fn: 'explode' | 'posexplode'): Generator => ({
  takes: 'array|map',
  generate: ([collection]) => ({ fn, collection: collection!, spreadsStruct: false }),
});

function spreading(collection: TypedExpr): Generated {
  return { fn: 'explode', collection, spreadsStruct: true };
}

/** The columns are named `prefix` and their position. */
function fromRows(rows: readonly Args[], prefix: string, call: Call): Generated {
  const structs = rows.map((row) =>
    call('named_struct', ...row.flatMap((value, at) => [constant(prefix + at), value])),
  );
  return spreading(call('array', ...structs));
}

/** Rows beyond the values are null, so only a mistake asks for this many. */
const MAX_STACKED_ROWS = 10_000;

export const GENERATORS: Readonly<Record<string, Generator>> = {
  explode: exploding('explode'),
  posexplode: exploding('posexplode'),
  inline: { takes: 'array<struct>', generate: ([structs]) => spreading(structs!) },
  stack: {
    takes: 'int, any, any...',
    generate([count, ...values], _, call) {
      const height = Number(textOf(count));
      if (height < 1 || height > MAX_STACKED_ROWS)
        throw new QueryError(`stack() starts with its number of rows, 1 to ${MAX_STACKED_ROWS}.`);
      const width = Math.ceil(values.length / height);
      const rows = Array.from({ length: height }, (_, row) =>
        Array.from({ length: width }, (_, at) => values[row * width + at] ?? literalOf(null, VOID)),
      );
      return fromRows(rows, 'col', call);
    },
  },
  json_tuple: {
    takes: 'string, string, string...',
    generate: ([json, ...names], _, call) =>
      fromRows([names.map((name) => callOf('json_tuple', STRING, json!, name))], 'c', call),
  },
};
