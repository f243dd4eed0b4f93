// Talks to assets/skewdoc_driver.py. spark-submit gives a Python program no standard input, so
// the program calls back on a loopback port and proves itself with a token.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { InputError } from '../errors.js';
import type { Context } from '../pool/context.js';
import { innermostCause, masterWatcher } from './failure.js';
import { findSpark, withoutNotebookLauncher } from './find-spark.js';
import { secretHider } from './secrets.js';
import { submit } from './submit.js';

interface DriverOptions {
  readonly master: string | null;
  readonly conf: Readonly<Record<string, string>>;
  readonly env?: NodeJS.ProcessEnv;
}

export interface Driver {
  /** Of the Spark that is running, such as `3.5.10`. */
  readonly version: string;
  /** Calls a method of the program's `Requests`. One at a time. */
  ask<T>(name: string, args?: object): Promise<T>;
  close(): Promise<void>;
}

interface Reply {
  readonly result?: unknown;
  readonly refusal?: string;
  readonly failure?: string;
}

interface Connection {
  readonly socket: Socket;
  readonly lines: AsyncIterator<string>;
}

const CLOSING_MS = 10_000;

async function listenForDriver(): Promise<{
  address: string;
  connection: Promise<Connection>;
  close(): void;
}> {
  const token = randomUUID();
  const sockets = new Set<Socket>();
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const connection = new Promise<Connection>((resolve) =>
    server.on('connection', async (socket) => {
      sockets.add(socket);
      // A reset means that the process died, which its exit reports.
      socket.on('error', () => {});
      const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
      const first = await lines.next().catch(() => null);
      if (first?.value === token) resolve({ socket, lines });
      else socket.destroy();
    }),
  );
  return {
    address: `${(server.address() as AddressInfo).port}:${token}`,
    connection,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

export async function startDriver(options: DriverOptions, context: Context): Promise<Driver> {
  const { master, conf } = options;
  const env = withoutNotebookLauncher(options.env ?? process.env);
  const { signal, onProgress } = context;
  const install = await findSpark(env);
  signal?.throwIfAborted();
  const listener = await listenForDriver();
  const hideSecrets = secretHider(conf, env);
  const unreachableMaster = masterWatcher(master ?? conf['spark.master'] ?? null);

  let interrupt!: (reason: unknown) => void;
  const interrupted = new Promise<never>((_, reject) => (interrupt = reject));
  interrupted.catch(() => {});
  let keepLog = false;
  const failure = (cause: string): InputError => {
    keepLog = true;
    return new InputError(`${hideSecrets(cause)}. The full log is in ${spark.logPath}`);
  };

  const spark = submit({
    install,
    master,
    conf,
    env: { ...env, SKEWDOC_DRIVER: listener.address },
    hideSecrets,
    onLine(line) {
      const address = unreachableMaster(line);
      if (address) interrupt(failure(`Cannot reach Spark's master at ${address}; check --master`));
      if (line.includes('Initial job has not accepted any resources'))
        onProgress?.({ kind: 'note', text: 'Waiting for the cluster to grant executors.' });
    },
  });

  let stopping: Promise<void> | undefined;
  const onAbort = (): void => {
    interrupt(signal!.reason);
    void stop(0);
  };
  const stop = (graceMs: number): Promise<void> => {
    signal?.removeEventListener('abort', onAbort);
    listener.close();
    return (stopping ??= spark.stop(graceMs, keepLog));
  };
  signal?.addEventListener('abort', onAbort);
  void spark.ended.then(
    (log) => stopping ?? interrupt(failure(`Spark stopped: ${innermostCause(log)}`)),
  );

  async function exchange(name: string, args: object): Promise<Reply> {
    const { socket, lines } = await listener.connection;
    socket.write(`${JSON.stringify({ name, arguments: args })}\n`);
    const line = await lines.next().catch(() => null);
    return line && !line.done ? (JSON.parse(line.value) as Reply) : interrupted;
  }

  async function ask<T>(name: string, args: object = {}): Promise<T> {
    let reply: Reply;
    try {
      reply = await Promise.race([interrupted, exchange(name, args)]);
    } catch (error) {
      await stop(0);
      throw error;
    }
    if (reply.refusal !== undefined) throw new InputError(hideSecrets(reply.refusal));
    if (reply.failure === undefined) return reply.result as T;
    // Hidden before it is shortened, so that no part of a secret survives the cut.
    throw failure(`Spark failed: ${innermostCause(hideSecrets(`Error: ${reply.failure}`))}`);
  }

  const close = (): Promise<void> => stop(CLOSING_MS);
  try {
    return { version: await ask<string>('version'), ask, close };
  } catch (error) {
    await close();
    throw error;
  }
}
