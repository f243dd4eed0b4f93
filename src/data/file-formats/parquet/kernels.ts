// The loops of decode.wat. Each copies its input into a small fixed memory and its output back,
// which together cost far less than the same loop in JavaScript.
import { createKernel } from '../../memory/wasm-kernel.js';
import { CutShort, type ByteReader } from './byte-reader.js';
import { WASM_BASE64 } from './decode-wasm.js';
import { BATCH_ROWS } from './limits.js';

interface Loops {
  runs(
    bit: number,
    endBit: number,
    width: number,
    out: number,
    outEnd: number,
    left: number,
    value: number,
  ): [bit: number, out: number, left: number, value: number];
  reaches(at: number, end: number, limit: number): number;
  markNulls(at: number, end: number, defined: number, nulls: number): number;
  spread(from: number, size: number, nulls: number, end: number, filler: number, out: number): void;
  pack(
    at: number,
    end: number,
    count: number,
    out: number,
    ends: number,
    base: number,
  ): [values: number, bytes: number];
}

/** Each region holds a batch of longs, with room for a loop's overrun. */
const REGION_BYTES = 8 * BATCH_ROWS + 64;
const [INPUT, VALUES, OUTPUT] = [0, REGION_BYTES, 2 * REGION_BYTES] as const;
/** Of input, copied in at a time. Whatever a call leaves unread is copied again by the next. */
const RUN_INPUT_BYTES = 16 * 1024;
const PACK_INPUT_BYTES = 64 * 1024;

const { exports: loops, memory } = createKernel<Loops>(WASM_BASE64, 3 * REGION_BYTES);
const wordsAt = (at: number, count: number): Int32Array => new Int32Array(memory.buffer, at, count);

/** Where decoding stands in some runs: see `runs` in decode.wat. */
export interface RunState {
  bit: number;
  left: number;
  value: number;
}

/** At most a batch of values, each checked to be below `limit`. Valid until the next call here. */
export function decodeRuns(
  bytes: Uint8Array,
  width: number,
  state: RunState,
  count: number,
  limit: number,
): Int32Array {
  const end = VALUES + 4 * count;
  for (let out = VALUES; out < end;) {
    const start = Math.floor(state.bit / 8);
    const input = bytes.subarray(start, start + RUN_INPUT_BYTES);
    memory.set(input, INPUT);
    const [bit, at, left, value] = loops.runs(
      state.bit % 8,
      8 * input.length,
      width,
      out,
      end,
      state.left,
      state.value,
    );
    if (at === out && bit === state.bit % 8) throw new CutShort();
    Object.assign(state, { bit: 8 * start + bit, left, value });
    out = at;
  }
  if (count > 0 && loops.reaches(VALUES, end, limit))
    throw new Error('a level or dictionary index is out of range');
  return wordsAt(VALUES, count);
}

/** Leaves the result of `decodeRuns` where it is. */
function place(words: Int32Array): void {
  if (words.buffer !== memory.buffer) wordsAt(VALUES, words.length).set(words);
}

/** Sets `nulls` to 1 where the level is not `defined`, and returns how many those are. */
export function markNulls(levels: Int32Array, defined: number, nulls: Uint8Array): number {
  place(levels);
  const count = loops.markNulls(VALUES, VALUES + 4 * levels.length, defined, OUTPUT);
  nulls.set(memory.subarray(OUTPUT, OUTPUT + levels.length));
  return count;
}

/** Pages hold no value for a null. 7 8 with nulls 0 1 0 becomes 7 `filler` 8. */
export function spreadWords(
  values: Int32Array,
  width: 1 | 2,
  nulls: Uint8Array,
  filler: number,
  into: Int32Array,
): void {
  place(values);
  memory.set(nulls, INPUT);
  loops.spread(VALUES, 4 * width, INPUT, INPUT + nulls.length, filler, OUTPUT);
  into.set(wordsAt(OUTPUT, nulls.length * width));
}

/** Reads `offsets.length - 1` values, each after its four-byte length, into `bytes` end to end. */
export function packValues(reader: ByteReader, offsets: Int32Array, bytes: Uint8Array): void {
  offsets[0] = 0;
  for (let row = 0; row < offsets.length - 1;) {
    const base = offsets[row]!;
    const input = reader.bytes.subarray(reader.at, reader.at + PACK_INPUT_BYTES);
    memory.set(input, INPUT);
    const [values, length] = loops.pack(
      INPUT,
      INPUT + input.length,
      offsets.length - 1 - row,
      OUTPUT,
      VALUES,
      base,
    );
    bytes.set(memory.subarray(OUTPUT, OUTPUT + length), base);
    offsets.set(wordsAt(VALUES, values), row + 1);
    reader.skip(length + 4 * values);
    row += values;
    if (values > 0) continue;
    const long = reader.take(reader.unsigned(4));
    bytes.set(long, base);
    offsets[++row] = base + long.length;
  }
}
