// Runs long work under Ctrl-C, with live progress where someone is watching.
import type { Progress } from '../contract/options.js';
import type { Context } from '../pool/context.js';
import type { LiveProgress } from '../report/live/progress.js';
import { Interrupted, say } from './exit.js';

/** Work that ends sooner than this never loads ink. */
const QUIET_MS = 500;
const SIGNALS = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 } as const;

export function isWatched(stream: NodeJS.WriteStream): boolean {
  const { CI, NO_COLOR, TERM } = process.env;
  return stream.isTTY === true && !NO_COLOR && TERM !== 'dumb' && (!CI || CI === 'false');
}

function liveProgress(): LiveProgress {
  const early: Progress[] = [];
  let live: LiveProgress | undefined;
  let loading: Promise<void> | undefined;
  const timer = setTimeout(() => {
    loading = import('../report/live/progress.js').then(({ startProgress }) => {
      live = startProgress();
      early.splice(0).forEach(live.update);
    });
  }, QUIET_MS);
  return {
    update: (progress) => void (live ? live.update(progress) : early.push(progress)),
    async stop() {
      clearTimeout(timer);
      await loading;
      await live?.stop();
    },
  };
}

export async function supervise<T>(
  work: (context: Required<Omit<Context, 'threads'>>) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const stop = (signal: keyof typeof SIGNALS): void => {
    // The first asks the work to clean up; a second does not wait for it.
    if (controller.signal.aborted) process.exit(SIGNALS[signal]);
    controller.abort(new Interrupted(SIGNALS[signal]));
  };
  const live = isWatched(process.stderr) ? liveProgress() : null;
  const onProgress = (progress: Progress): void => {
    if (live) live.update(progress);
    else if (progress.kind === 'note') say(progress.text);
  };
  for (const signal of Object.keys(SIGNALS)) process.on(signal, stop);
  const [outcome] = await Promise.allSettled([work({ signal: controller.signal, onProgress })]);
  await live?.stop();
  for (const signal of Object.keys(SIGNALS)) process.off(signal, stop);
  // Whatever an interruption broke on its way out is not worth reporting.
  controller.signal.throwIfAborted();
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}
