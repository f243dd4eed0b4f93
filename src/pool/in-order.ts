/** Results that wait for an earlier one are held in memory, so threads may run only this far ahead. */
const AHEAD_PER_THREAD = 4;

/**
 * As `distribute`, but hands each result to `consume` in the items' order and keeps none. Threads
 * join as they become ready; one that is still starting when the work runs out is not waited for.
 */
export function distributeInOrder<L, T, R>(
  pool: readonly Promise<L>[],
  items: readonly T[],
  work: (thread: L, item: T, index: number) => Promise<R>,
  consume: (result: R, index: number) => void,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const idle: L[] = [];
    const waiting = new Map<number, R>();
    const failures = new Map<number, unknown>();
    let started = 0;
    const busy: L[] = [];
    let consumed = 0;
    const run = async (thread: L, index: number): Promise<void> => {
      busy.push(thread);
      try {
        waiting.set(index, await work(thread, items[index]!, index));
        for (; waiting.has(consumed); waiting.delete(consumed++)) {
          consume(waiting.get(consumed)!, consumed);
        }
      } catch (error) {
        failures.set(index, error);
      }
      busy.splice(busy.indexOf(thread), 1);
      idle.push(thread);
      advance();
    };
    const advance = (): void => {
      const limit = Math.min(items.length, consumed + AHEAD_PER_THREAD * pool.length);
      while (failures.size === 0 && started < limit) {
        // A thread listed twice may take a second item, but not one of the last, which would wait.
        const mayQueue = items.length - started > new Set([...idle, ...busy]).size;
        const next = idle.findIndex((thread) => mayQueue || !busy.includes(thread));
        if (next < 0) break;
        void run(idle.splice(next, 1)[0]!, started++);
      }
      if (busy.length > 0) return;
      if (failures.size > 0) reject(failures.get(Math.min(...failures.keys())));
      else if (consumed === items.length) resolve();
    };
    for (const thread of pool) {
      thread
        .then(
          (ready) => idle.push(ready),
          (error: unknown) => failures.set(items.length, error),
        )
        .then(advance);
    }
  });
}
