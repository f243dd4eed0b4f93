// Runs passes over units of work on this thread and, when there is enough to do, on workers.
import type { Slice } from '../../data/dataset.js';
import type { Context } from '../../pool/context.js';
import { distributeInOrder } from '../../pool/in-order.js';
import { mainThread, startWorker, type Thread } from '../../pool/thread.js';
import { sum } from '../../spark/statistics.js';
import type { Field } from '../../spark/types.js';
import { scanHandlers, type Pass, type ScanHandlers, type UnitResult } from './pass-reader.js';
import { PassCounts } from '../counting/pass-counts.js';
import { rowsIn } from './units.js';

/** A worker takes as long to start as it takes to count any one of these amounts. */
const VALUES_PER_WORKER = 50_000_000;
const STORED_BYTES_PER_WORKER = 16_000_000;
const TEXT_BYTES_PER_WORKER = 4_000_000;
/** However few its rows, a window decodes a whole page or dictionary of about this size. */
const PAGE_BYTES = 1_000_000;
/** Each thread has tables of its own, so memory grows with them. */
const MAX_THREADS = 8;

export class PassRunner {
  private readonly pool: Thread<ScanHandlers>[];

  constructor(private readonly context: Context) {
    this.pool = [mainThread(scanHandlers(), context.signal)];
  }

  /** The counts for each of the pass's requests. `onUnit` sees the units in order. */
  async run(
    label: string,
    pass: Pass,
    units: readonly (readonly Slice[])[],
    onUnit: (result: UnitResult, index: number) => void,
  ): Promise<PassCounts[]> {
    this.startWorkers(pass, units);
    const totals = pass.requests.map((request) => new PassCounts(request));
    const progress = this.trackProgress(label, units);
    const used = new Set<Thread<ScanHandlers>>();
    // A worker gets two turns, so that it has a unit in hand while this thread is busy with its own.
    const turns = this.pool.flatMap((thread, index) => {
      const ready = thread.call('begin', pass).then(() => thread);
      return index === 0 ? [ready] : [ready, ready];
    });
    await distributeInOrder(
      turns,
      units,
      async (thread, slices, index) => {
        used.add(thread);
        let reported = 0;
        const onMessage = (rows: unknown): void => {
          reported += rows as number;
          progress(rows as number, null);
        };
        const result = await thread.call('count', slices, { onMessage });
        progress(result.inputRows - reported, index);
        return result;
      },
      (result, index) => {
        totals.forEach((passCounts, at) => passCounts.addUnit(result.counts[at]!));
        onUnit(result, index);
      },
    );
    const ends = [...used].reverse().map(async (thread) => {
      (await thread.call('end', null)).forEach((counts, at) => totals[at]!.addThread(counts));
    });
    await Promise.all(ends);
    return totals;
  }

  async close(): Promise<void> {
    await Promise.all(this.pool.map((thread) => thread.close()));
  }

  private startWorkers({ requests, weighed }: Pass, units: readonly (readonly Slice[])[]): void {
    const fields = [...requests.flatMap(({ key }) => key), ...(weighed ?? [])];
    const workerShare = (slice: Slice): number => {
      const rows = rowsIn(slice);
      if (rows === null) return slice.block.bytes / TEXT_BYTES_PER_WORKER;
      const { stats, rows: blockRows } = slice.block;
      const storedBytes = ({ name }: Field): number => {
        const stored = stats.get(name)?.storedBytes ?? 4 * blockRows!;
        return Math.min(stored, (stored * rows) / Math.max(1, blockRows!) + PAGE_BYTES);
      };
      const bytes = sum(fields.map(storedBytes));
      return (rows * fields.length) / VALUES_PER_WORKER + bytes / STORED_BYTES_PER_WORKER;
    };
    const worthwhile = 1 + Math.floor(sum(units.flat().map(workerShare)));
    const { threads, signal } = this.context;
    while (this.pool.length < Math.min(threads, MAX_THREADS, units.length, worthwhile)) {
      this.pool.push(startWorker('profile', signal));
    }
  }

  private trackProgress(
    label: string,
    units: readonly (readonly Slice[])[],
  ): (addedRows: number, endedUnit: number | null) => void {
    const slices = units.flat();
    const totalRows = sum(slices.map((slice) => rowsIn(slice) ?? NaN));
    const storedBytes = (unit: readonly Slice[]): number =>
      sum(unit.map(({ block }) => block.bytes));
    const totalBytes = storedBytes(slices);
    let rows = 0;
    let bytes = 0;
    return (addedRows, endedUnit) => {
      rows += addedRows;
      if (endedUnit !== null) bytes += storedBytes(units[endedUnit]!);
      const done = totalRows > 0 ? rows / totalRows : bytes / Math.max(1, totalBytes);
      this.context.onProgress?.({ kind: 'scan', label, rows, done: Math.min(1, done) });
    };
  }
}
