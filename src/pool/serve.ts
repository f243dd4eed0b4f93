import { parentPort } from 'node:worker_threads';
import { InputError, errorMessage } from '../errors.js';

/** What a handler can do besides return. */
export interface Channel {
  /** Sends a message, such as progress, to the caller's `onMessage`. */
  emit(message: unknown): void;
}

export type Handlers = Record<string, (input: never, channel: Channel) => unknown>;

export interface Call {
  readonly method: string;
  readonly input: unknown;
}

export type Reply =
  | { readonly kind: 'message' | 'result'; readonly value: unknown }
  | {
      readonly kind: 'failure';
      readonly message: string;
      readonly isInputError: boolean;
      readonly code: string | undefined;
      readonly stack: string | undefined;
    };

/** The body of a worker: answers a Thread's calls, one at a time. */
export function serve(handlers: Handlers): void {
  const port = parentPort!;
  const send = (reply: Reply): void => port.postMessage(reply);
  const channel: Channel = { emit: (value) => send({ kind: 'message', value }) };
  const answer = async ({ method, input }: Call): Promise<void> => {
    try {
      send({ kind: 'result', value: await handlers[method]!(input as never, channel) });
    } catch (error) {
      const { code, stack } = Object(error) as NodeJS.ErrnoException;
      const isInputError = error instanceof InputError;
      send({ kind: 'failure', message: errorMessage(error), isInputError, code, stack });
    }
  };
  let queue = Promise.resolve();
  port.on('message', (call: Call) => (queue = queue.then(() => answer(call))));
}
