import { Worker } from 'node:worker_threads';
import { InputError, errorMessage } from '../errors.js';
import type { Call, Handlers, Reply } from './serve.js';

/** A worker died outside any handler's reach: out of memory, or a trap in WebAssembly. */
export class WorkerCrash extends Error {
  override readonly name = 'WorkerCrash';
}

interface CallOptions {
  readonly onMessage?: (message: unknown) => void;
}

/** One thread. It keeps its state between calls. Only a worker's thread queues calls that overlap. */
export interface Thread<H extends Handlers> {
  call<M extends keyof H & string>(
    method: M,
    input: Parameters<H[M]>[0],
    options?: CallOptions,
  ): Promise<Awaited<ReturnType<H[M]>>>;
  close(): Promise<void>;
}

interface Pending extends CallOptions {
  resolve(value: never): void;
  reject(error: unknown): void;
}

function revive(failure: Extract<Reply, { kind: 'failure' }>): Error {
  const { message, code, stack } = failure;
  return Object.assign(new (failure.isInputError ? InputError : Error)(message), { code, stack });
}

/** Starts the worker built from `src/<folder>/worker.ts`. */
export function startWorker<H extends Handlers>(folder: string, signal?: AbortSignal): Thread<H> {
  const script = new URL(`../../dist/js/${folder}-worker.js`, import.meta.url);
  // The host's flags, such as --input-type, may be invalid in a worker.
  const worker = new Worker(script, { execArgv: [] });
  const pending: Pending[] = [];
  let ending: unknown = null;
  const end = (reason: unknown): void => {
    ending ??= reason;
    for (const call of pending.splice(0)) call.reject(ending);
  };
  const abort = (): void => {
    end(signal?.reason);
    void worker.terminate();
  };
  signal?.addEventListener('abort', abort);
  worker.on('error', (error) => end(new WorkerCrash(`a worker crashed: ${errorMessage(error)}`)));
  worker.on('exit', (code) => end(new WorkerCrash(`a worker stopped with exit code ${code}`)));
  worker.on('message', (reply: Reply) => {
    if (reply.kind === 'failure') pending.shift()?.reject(revive(reply));
    else if (reply.kind === 'result') pending.shift()?.resolve(reply.value as never);
    else pending[0]?.onMessage?.(reply.value);
  });
  return {
    call: (method, input, options = {}) =>
      new Promise<never>((resolve, reject) => {
        signal?.throwIfAborted();
        if (ending) throw ending;
        worker.postMessage({ method, input } satisfies Call);
        pending.push({ ...options, resolve, reject });
      }),
    async close() {
      signal?.removeEventListener('abort', abort);
      await worker.terminate();
    },
  };
}

/** Runs the handlers on this thread, for work too small to repay a worker's start-up. */
export function mainThread<H extends Handlers>(handlers: H, signal?: AbortSignal): Thread<H> {
  return {
    async call(method, input, options): Promise<never> {
      signal?.throwIfAborted();
      const emit = (message: unknown): void => {
        signal?.throwIfAborted();
        options?.onMessage?.(message);
      };
      return (await handlers[method]!(input as never, { emit })) as never;
    },
    close: async () => {},
  };
}
