/**
 * Gives each item, in order, to the next free thread, and returns the results in the items' order.
 * After a failure no further item starts; the earliest item's error is the one thrown.
 */
export async function distribute<L, T, R>(
  pool: readonly L[],
  items: readonly T[],
  work: (thread: L, item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const results = new Array<R>(items.length);
  const failures = new Map<number, unknown>();
  let next = 0;
  const drain = async (thread: L): Promise<void> => {
    while (next < items.length && failures.size === 0) {
      const index = next++;
      try {
        results[index] = await work(thread, items[index]!, index);
      } catch (error) {
        failures.set(index, error);
      }
    }
  };
  await Promise.all(pool.map(drain));
  if (failures.size > 0) throw failures.get(Math.min(...failures.keys()));
  return results;
}
