import type { Generator } from '../builtin.js';

const exploding = (fn: 'explode' | 'posexplode'): Generator => ({
  takes: 'array|map',
  generate: ([collection]) => ({ fn, collection: collection!, spreadsStruct: false }),
});

export const GENERATORS: Readonly<Record<string, Generator>> = {
  explode: exploding('explode'),
  posexplode: exploding('posexplode'),
};
