import type { Progress } from '../contract/options.js';

/** What any long piece of work is given. */
export interface Context {
  readonly threads: number;
  /** On abort, work stops, removes its temporary files and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}
