// The scorer must be able to say no.
import { describe, expect, it } from 'vitest';
import type { ShuffleAnalysis } from '../../../src/contract/query-report.js';
import type { OurShuffle } from './answer.js';
import type { TrueExchange } from './judge.js';
import { scoreAnalysis } from './score.js';

const EVEN = [10, 11, 9, 10];
const HOT = [70, 10, 10, 10];

const onSpark = (column: string, rows: number[]): TrueExchange => ({
  id: 1,
  reused: false,
  inSubquery: false,
  partitioning: 'hash',
  keys: [{ text: column, type: 'bigint', columns: [column] }],
  carries: 'whole rows',
  feeds: 'Window',
  consumer: 2,
  mapTasks: 2,
  rows,
});

const ours = (text: string, rows: number[], severity = 'none', type = 'long'): OurShuffle => ({
  id: 1,
  operation: 'window',
  sides: [{ keys: [{ text, type }], isShuffled: true, isReused: false, rows }],
  analysis: { severity, skewRatio: 1, decidedBy: { load: 'rows' } } as ShuffleAnalysis,
});

describe('the scorer', () => {
  it.each([
    ['the same', [onSpark('k', HOT)], [ours('t.k', HOT, 'severe')], []],
    ['the same rows under an alias', [onSpark('k', EVEN)], [ours('alias', EVEN)], []],
    ['another key', [onSpark('k', EVEN)], [ours('kk', HOT)], ['missing', 'extra']],
    ['another type', [onSpark('k', EVEN)], [ours('k', EVEN, 'none', 'int')], ['missing', 'extra']],
    [
      'rows in other partitions',
      [onSpark('k', EVEN)],
      [ours('k', EVEN.toReversed())],
      ['inexact whole rows'],
    ],
    ['one for two', [onSpark('k', EVEN), onSpark('k', EVEN)], [ours('k', EVEN)], ['missing']],
    ['a mild verdict', [onSpark('k', HOT)], [ours('k', HOT, 'moderate')], ['severe missed']],
    ['no severe shuffle at all', [onSpark('k', HOT)], [], ['missing', 'severe missed']],
    ['a harsh verdict', [onSpark('k', EVEN)], [ours('k', EVEN, 'severe')], ['severe invented']],
    ['a severe shuffle too many', [], [ours('k', HOT, 'severe')], ['extra', 'severe invented']],
  ])('tells %s', (_, exchanges, shuffles, expected) => {
    const { differences } = scoreAnalysis(
      { plan: '', exchanges, joins: [] },
      { shuffles, gaps: [] },
    );
    expect(differences.map((line) => line.split(' (')[0])).toEqual(expected);
  });
});
