// Where the user is in the explorer, and where each key takes them.
import type { Analysis } from '../../contract/analyze-report.js';

const MOST_PARTITIONS = 100_000;

export interface ExplorerState {
  readonly candidate: number;
  readonly partitions: number;
  readonly strategy: string | null;
  /** The chosen partition's place, largest first. */
  readonly rank: number;
  readonly isOpen: boolean;
  /** The digits of a partition count that is being typed. */
  readonly typed: string;
}

export function initialState(partitions: number): ExplorerState {
  return { candidate: 0, partitions, strategy: null, rank: 0, isOpen: false, typed: '' };
}

/** No remedy, then the plan, then those left out: it helps to see why they fail. */
function listStrategies({ plan, rejected }: Analysis): (string | null)[] {
  const advised = plan.map(({ strategies }) => strategies.join(','));
  return [...new Set([null, ...advised, ...rejected.map(({ strategy }) => strategy)])];
}

function cycle(index: number, step: number, length: number): number {
  return (index + step + length) % length;
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

/** `key` is a character, or a name such as `left`. `listed` is how many partitions there are now. */
export function press(
  state: ExplorerState,
  key: string,
  analyses: readonly Analysis[],
  listed: number,
): ExplorerState {
  const { typed } = state;
  const idle = { ...state, typed: '' };
  const resize = (partitions: number): ExplorerState => ({
    ...idle,
    rank: 0,
    partitions: clamp(partitions, 1, MOST_PARTITIONS),
  });
  const move = (step: number): ExplorerState => ({
    ...idle,
    rank: clamp(state.rank + step, 0, listed - 1),
  });
  const nextKey = (step: number): ExplorerState => ({
    ...initialState(state.partitions),
    candidate: cycle(state.candidate, step, analyses.length),
  });
  const nextRemedy = (step: number): ExplorerState => {
    const all = listStrategies(analyses[state.candidate]!);
    return {
      ...idle,
      rank: 0,
      strategy: all[cycle(all.indexOf(state.strategy), step, all.length)]!,
    };
  };
  if (/^\d$/.test(key)) return { ...state, typed: (typed + key).slice(0, 6) };
  switch (key) {
    case 'left':
    case 'h':
      return nextKey(-1);
    case 'right':
    case 'tab':
    case 'l':
      return nextKey(1);
    case 'up':
    case 'k':
      return move(-1);
    case 'down':
    case 'j':
      return move(1);
    case 'page-up':
      return move(-10);
    case 'page-down':
      return move(10);
    case '+':
    case '=':
      return resize(state.partitions * 2);
    case '-':
      return resize(Math.round(state.partitions / 2));
    case 'r':
      return nextRemedy(1);
    case 'R':
      return nextRemedy(-1);
    case 'enter':
      return typed ? resize(Number(typed)) : { ...state, isOpen: !state.isOpen };
    case 'backspace':
      return { ...state, typed: typed.slice(0, -1) };
    case 'escape':
      return typed ? idle : { ...state, isOpen: false };
    default:
      return state;
  }
}
