import { InputError } from '../../../errors.js';
import type { Field } from '../../../spark/types.js';
import type { ByteSource } from '../../file-formats/format.js';
import { JsonScanner } from '../../file-formats/json/scanner.js';
import { parquetFormat } from '../../file-formats/parquet/format.js';
import { readChunks } from '../../storage/chunks.js';
import type { StoredFile } from '../../storage/store.js';
import { scanChunks } from '../../file-formats/text/records.js';
import { valueText } from '../../columns/values.js';

/** An object in a commit; a list of pairs in a checkpoint. */
type TextMap = Record<string, string | null> | [string, string | null][] | null;

export interface AddFile {
  readonly path: string;
  readonly size: number;
  readonly partitionValues?: TextMap;
  readonly deletionVector?: unknown;
}

export interface Metadata {
  readonly schemaString: string;
  readonly partitionColumns?: readonly string[] | null;
  readonly configuration?: TextMap;
}

export interface Protocol {
  readonly minReaderVersion: number;
  readonly readerFeatures?: readonly string[] | null;
}

/** The parts of a log entry that decide which rows and columns are live. */
export interface Action {
  readonly add?: AddFile;
  readonly remove?: { readonly path: string };
  readonly metaData?: Metadata;
  readonly protocol?: Protocol;
  readonly sidecar?: { readonly path: string; readonly sizeInBytes: number };
}

/** What is read of a checkpoint. Its removes are only tombstones, and its statistics are large. */
const CHECKPOINT_MEMBERS = {
  add: ['path', 'size', 'partitionValues', 'deletionVector'],
  metaData: ['schemaString', 'partitionColumns', 'configuration'],
  protocol: ['minReaderVersion', 'readerFeatures'],
  sidecar: ['path', 'sizeInBytes'],
};

export function toMap(map: TextMap | undefined): Map<string, string | null> {
  return new Map(Array.isArray(map) ? map : Object.entries(map ?? {}));
}

async function commitActions(source: ByteSource): Promise<Action[]> {
  const scanner = new JsonScanner(source.name);
  const actions: Action[][] = [];
  const scans = scanChunks(readChunks(source), scanner);
  while (!(await scans.next()).done) actions.push(scanner.records);
  return actions.flat();
}

function checkpointFields(fields: readonly Field[]): Field[] {
  return Object.entries(CHECKPOINT_MEMBERS).flatMap(([action, wanted]) => {
    const type = fields.find(({ name }) => name === action)?.type;
    return (type?.kind === 'struct' ? type.fields : [])
      .filter(({ name }) => wanted.includes(name))
      .map(({ name, type }) => ({ name: `${action}.${name}`, type, path: [action, name] }));
  });
}

async function checkpointActions(source: ByteSource, stored: StoredFile): Promise<Action[]> {
  const layout = await parquetFormat.inspect(source, {});
  const fields = checkpointFields(layout.fields);
  if (fields.length === 0)
    throw new InputError(`${source.name} is no Delta checkpoint. Restore it.`);
  const file = { ...stored, ...layout, format: 'parquet', constants: new Map() };
  const actions: Action[] = [];
  for (const block of layout.blocks) {
    for await (const { rows, columns } of parquetFormat.read(source, { file, block }, fields)) {
      for (let row = 0; row < rows; row++) {
        const action: Record<string, Record<string, unknown>> = {};
        fields.forEach(({ path, type }, index) => {
          const text = valueText(columns[index]!, row);
          if (text === null) return;
          (action[path![0]!] ??= {})[path![1]!] = type.kind === 'string' ? text : JSON.parse(text);
        });
        actions.push(action);
      }
    }
  }
  return actions;
}

export function readActions(source: ByteSource, file: StoredFile): Promise<Action[]> {
  return file.name.endsWith('.json') ? commitActions(source) : checkpointActions(source, file);
}
