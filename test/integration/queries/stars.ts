import { drawStar, writeStar } from '../../support/star/star.js';
import { cachedFolder } from './cache.js';
import { queriesIn, type Query } from './cases.js';

const BROADCAST_BYTES = 20 * 1024;

export async function starQueries(seed: number): Promise<Query[]> {
  const star = drawStar(seed);
  const folder = await cachedFolder(`star${seed}`, star, (into) => writeStar(star, into));
  return queriesIn(folder, `star${seed}`, BROADCAST_BYTES);
}
