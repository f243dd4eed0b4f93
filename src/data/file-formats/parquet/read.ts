import type { Field } from '../../../spark/types.js';
import type { Batch, Column } from '../../columns/column.js';
import type { Block, Slice } from '../../dataset.js';
import type { ByteSource } from '../format.js';
import { coalesced } from './coalesce.js';
import { isCommonCodec } from './codec.js';
import type { Cursor, RowRange } from './cursor.js';
import { asInputError, Refusal } from './failure.js';
import { BATCH_ROWS } from './limits.js';
import { PageCursor } from './page-cursor.js';
import { topColumns, type RowGroupDetail } from './row-group.js';
import { isFlat, listLeaves, pathTo } from './schema.js';
import { ScratchSet } from '../../memory/scratch.js';

/** Shared among the columns being read. */
const READ_AHEAD_BYTES = 16 * 2 ** 20;
const MIN_READ_BYTES = 64 * 1024;
const MAX_READ_BYTES = { local: 2 ** 20, remote: 4 * 2 ** 20 };

/** `wasm` sends every column to parquet-wasm, which lets a test hold the two paths equal. */
type Route = 'fastest' | 'wasm';

async function openCursors(
  file: ByteSource,
  block: Block,
  fields: readonly Field[],
  range: RowRange,
  scratch: ScratchSet,
  route: Route,
): Promise<Cursor[]> {
  const detail = block.detail as RowGroupDetail;
  const paths = fields.map((field) => pathTo(topColumns(detail), field));
  const chunks = paths
    .flatMap((path) => listLeaves(path.at(-1)!))
    .map((leaf) => detail.chunks[leaf.chunk]!);
  const unreadable = chunks.find((chunk) => chunk.unreadable)?.unreadable;
  if (unreadable) {
    throw new Refusal(
      `it is compressed with ${unreadable}. Use --engine spark, or write it with Snappy or zstd.`,
    );
  }
  const isWhole = range.to - range.from === range.total;
  const source = isWhole && chunks.length > 1 ? await coalesced(file, chunks, scratch) : file;
  const readAhead = Math.min(
    MAX_READ_BYTES[file.isRemote ? 'remote' : 'local'],
    Math.max(MIN_READ_BYTES, Math.ceil(READ_AHEAD_BYTES / fields.length)),
  );
  return Promise.all(
    paths.map(async (path, index) => {
      const node = path.at(-1)!;
      if (isFlat(node) && route === 'fastest') {
        const chunk = detail.chunks[node.chunk]!;
        if (!chunk.isRare && isCommonCodec(chunk.codec)) {
          return new PageCursor(source, node, chunk, range, scratch, readAhead);
        }
      }
      const { WasmCursor } = await import('./wasm-cursor.js');
      const valueBytes = block.stats.get(fields[index]!.name)?.valueBytes ?? 0;
      return new WasmCursor(source, path, detail.chunks, range, valueBytes);
    }),
  );
}

/** A batch ends where any column's page does, so that no column is ever joined from two pages. */
export async function* readParquet(
  source: ByteSource,
  { block, window }: Slice,
  fields: readonly Field[],
  route: Route = 'fastest',
): AsyncGenerator<Batch> {
  const total = block.rows!;
  const range = { from: window?.from ?? 0, to: Math.min(window?.to ?? total, total), total };
  const scratch = new ScratchSet();
  let current: Field | undefined;
  let cursors: Cursor[] = [];
  try {
    cursors = await openCursors(source, block, fields, range, scratch, route);
    for (let left = range.to - range.from; left > 0;) {
      let rows = Math.min(left, BATCH_ROWS);
      for (const [index, cursor] of cursors.entries()) {
        current = fields[index];
        if (cursor.ready === 0) await cursor.advance();
        rows = Math.min(rows, cursor.ready);
      }
      const columns: Column[] = [];
      for (const [index, cursor] of cursors.entries()) {
        current = fields[index];
        columns.push(cursor.take(rows));
      }
      yield { rows, columns };
      left -= rows;
    }
  } catch (error) {
    const column = current ? `column "${current.name}" of ` : '';
    throw asInputError(error, source.name, `${column}row group ${block.index}`);
  } finally {
    for (const cursor of cursors) cursor.close?.();
    scratch.release();
  }
}
