import { InputError, errorMessage } from '../errors.js';
import type { Context } from '../pool/context.js';
import { MIB } from '../spark/settings.js';
import { sum } from '../spark/statistics.js';
import { decompress } from './decompress.js';
import type { EventHandlers } from './events.js';
import type { LogFile } from './files.js';
import { LineSplitter, MAX_LINE_BYTES } from './lines.js';

// Spark writes the name first, so an event that nothing handles is never parsed.
const LEADING_NAME = /^\{"Event":"(?:[\w$]+\.)*([\w$]+)"/;
const NAME_BYTES = 128;
const BYTE_ORDER_MARK = /^\uFEFF/;

/** Hands each line's event to its handler, and counts the lines. */
class Dispatcher {
  events = 0;
  unreadable = 0;
  overlong = 0;
  private readonly handlers: Map<string, (event: never) => void>;

  constructor(handlers: EventHandlers) {
    this.handlers = new Map(Object.entries(handlers));
  }

  take(line: Buffer | null): void {
    if (!line) this.overlong++;
    else if (line.length > 1 && !this.dispatch(line)) this.unreadable++;
  }

  /** False when the line is no event, or not of its kind's shape. */
  dispatch(line: Buffer): boolean {
    const leading = LEADING_NAME.exec(line.toString('latin1', 0, NAME_BYTES))?.[1];
    try {
      const isWanted = leading === undefined || this.handlers.has(leading);
      const event = isWanted ? JSON.parse(line.toString().replace(BYTE_ORDER_MARK, '')) : null;
      const name: string = leading ?? event.Event.split('.').at(-1);
      if (this.events === 0 && !name.includes('Listener')) return false;
      this.handlers.get(name)?.(event as never);
    } catch {
      return false;
    }
    this.events++;
    return true;
  }
}

/** Streams the events to their handlers. Returns a warning for each kind of damage it met. */
export async function readEvents(
  path: string,
  files: readonly LogFile[],
  handlers: EventHandlers,
  { signal, onProgress }: Omit<Context, 'threads'>,
): Promise<string[]> {
  const notALog = (cause: string): InputError =>
    new InputError(
      `${path}: not a Spark event log (${cause}). Spark writes one to spark.eventLog.dir ` +
        'when spark.eventLog.enabled is true.',
    );
  const dispatcher = new Dispatcher(handlers);
  const warnings: string[] = [];
  const totalBytes = sum(files.map(({ bytes }) => bytes));
  let bytesRead = 0;

  async function* readChunks(file: LogFile): AsyncGenerator<Uint8Array> {
    for await (const chunk of await file.open()) {
      bytesRead += chunk.length;
      const done = totalBytes > 0 ? Math.min(1, bytesRead / totalBytes) : 0;
      onProgress?.({ kind: 'scan', label: path, rows: dispatcher.events, done });
      yield chunk;
    }
  }

  for (const file of files) {
    const lines = new LineSplitter();
    let damage: string | null = null;
    try {
      for await (const chunk of decompress(readChunks(file))) {
        signal?.throwIfAborted();
        for (const line of lines.push(chunk)) {
          dispatcher.take(line);
          const isRefused = dispatcher.events === 0 && dispatcher.unreadable + dispatcher.overlong;
          if (isRefused) throw notALog('its first line is no Spark event');
        }
      }
    } catch (error) {
      if (error instanceof InputError || signal?.aborted) throw error;
      damage = errorMessage(error).replace(/\.$/, '');
    }
    const rest = lines.rest();
    if (!rest || (rest.length > 1 && !dispatcher.dispatch(rest))) damage ??= 'no whole last event';
    if (damage && dispatcher.events === 0) throw notALog(damage);
    if (damage) warnings.push(`${file.name} is cut off or damaged; what came before was read.`);
  }

  const { events, unreadable, overlong } = dispatcher;
  if (events === 0) throw notALog('it is empty');
  if (unreadable > 0) warnings.push(`Lines left out because they are damaged: ${unreadable}.`);
  if (overlong > 0) {
    warnings.push(`Lines left out for being over ${MAX_LINE_BYTES / MIB} MiB: ${overlong}.`);
  }
  return warnings;
}
