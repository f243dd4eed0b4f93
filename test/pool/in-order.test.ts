import { expect, it } from 'vitest';
import { distributeInOrder } from '../../src/pool/in-order.js';

const ready = (...pool: string[]) => pool.map((thread) => Promise.resolve(thread));
const turn = () => new Promise(setImmediate);

it('consumes in order, and lets no thread run far ahead of a slow item', async () => {
  const items = [...Array(30).keys()];
  const consumed: number[] = [];
  let started = 0;
  let startedMeanwhile = 0;
  const work = async (_: string, item: number) => {
    started++;
    if (item > 0) return item;
    await turn();
    startedMeanwhile = started;
    return item;
  };
  await distributeInOrder(ready('a', 'b'), items, work, (item) => consumed.push(item));
  expect(consumed).toEqual(items);
  expect(startedMeanwhile).toBe(8);
});

it('does not wait for a thread that is still starting', async () => {
  const used: string[] = [];
  const pool = [...ready('a'), new Promise<string>(() => {})];
  await distributeInOrder(
    pool,
    [1, 2],
    async (thread) => thread,
    (thread) => used.push(thread),
  );
  expect(used).toEqual(['a', 'a']);
});

it("throws the earliest item's error, though a later one failed first", async () => {
  const work = async (_: string, item: number) => {
    if (item === 0) await turn();
    throw new Error(`item ${item}`);
  };
  await expect(distributeInOrder(ready('a', 'b'), [0, 1, 2], work, () => {})).rejects.toThrow(
    'item 0',
  );
});

it('leaves the last items to whichever thread is free first', async () => {
  const used: string[] = [];
  const work = async (thread: string) => {
    used.push(thread);
    for (let turns = thread === 'slow' ? 5 : 1; turns > 0; turns--) await turn();
  };
  await distributeInOrder(ready('fast', 'slow', 'slow'), [1, 2, 3], work, () => {});
  expect(used).toEqual(['fast', 'slow', 'fast']);
});
