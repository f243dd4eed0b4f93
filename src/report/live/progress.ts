import type { Progress } from '../../contract/options.js';
import { Activity } from './activity.js';
import { withProductionReact } from './react.js';

export interface LiveProgress {
  update(progress: Progress): void;
  /** Clears what was drawn. */
  stop(): Promise<void>;
}

/** Shows progress on stderr, which must be a terminal. Events count from the call, while ink loads. */
export function startProgress(): LiveProgress {
  const activity = new Activity();
  let isStopped = false;
  const shown = withProductionReact(() => import('./progress-view.js')).then((view) =>
    isStopped ? undefined : view.showActivity(activity),
  );
  let stopping: Promise<void> | undefined;
  return {
    update: (progress) => activity.record(progress, performance.now()),
    stop: () => {
      isStopped = true;
      return (stopping ??= shown.then((hide) => hide?.()));
    },
  };
}
