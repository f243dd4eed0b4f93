import { InputError } from '../../errors.js';
import type { ByteSource, Format, TextFormat } from './format.js';
import { fileExtension } from '../storage/names.js';

const LOADERS = new Map<string, () => Promise<Format | TextFormat>>([
  ['parquet', async () => (await import('./parquet/format.js')).parquetFormat],
  ['csv', async () => (await import('./csv/format.js')).csvFormat],
  ['json', async () => (await import('./json/format.js')).jsonFormat],
  ['arrow', async () => (await import('./arrow/format.js')).arrowFormat],
]);

/** The values of `--input-format`. */
const INPUT_FORMATS = ['parquet', 'csv', 'tsv', 'json', 'jsonl', 'arrow', 'delta'] as const;

const EXTENSIONS = new Map(
  Object.entries({
    parquet: ['parquet', 'parq', 'pq'],
    csv: ['csv', 'tsv', 'tab', 'psv'],
    json: ['json', 'jsonl', 'ndjson'],
    arrow: ['arrow', 'arrows', 'feather', 'ipc'],
    orc: ['orc'],
    avro: ['avro'],
  }).flatMap(([format, extensions]) => extensions.map((extension) => [extension, format] as const)),
);

/* eslint-disable no-control-regex -- signatures are bytes */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^PAR[1E][^\x20-\x7e]/, 'parquet'],
  [/^(ARROW1\0\0|\xff\xff\xff\xff)/, 'arrow'],
  [/^ORC[^\x20-\x7e]/, 'orc'],
  [/^Obj\x01/, 'avro'],
];

const UNREADABLE: readonly (readonly [RegExp, string])[] = [
  [/^PK\x03\x04/, 'a zip archive or a spreadsheet. Unpack it, or save it as CSV'],
  [/^\xd0\xcf\x11\xe0/, 'a spreadsheet. Save it as CSV'],
  [/^\x28\xb5\x2f\xfd/, 'compressed with zstd. Pipe it in: zstd -dc FILE | skewdoc analyze -'],
  [/^BZh\d1AY/, 'compressed with bzip2. Pipe it in: bzip2 -dc FILE | skewdoc analyze -'],
  [/^\xfd7zXZ/, 'compressed with xz. Pipe it in: xz -dc FILE | skewdoc analyze -'],
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer, not the data. Run git lfs pull'],
];
/* eslint-enable no-control-regex */

const SNIFFED_BYTES = 512;

export function formatByExtension(name: string): string | undefined {
  return EXTENSIONS.get(fileExtension(name));
}

/** The reader that a value of `--input-format` asks for. */
export function formatNamed(name: string): string {
  const format = name === 'delta' ? 'parquet' : EXTENSIONS.get(name.toLowerCase());
  if (format) return format;
  throw new InputError(`--input-format ${name} is unknown. Use ${INPUT_FORMATS.join(', ')}.`);
}

/** By the file's first bytes and, where they leave it open, its name. */
export async function detectFormat(source: ByteSource): Promise<string> {
  const named = formatByExtension(source.name);
  if (named === 'parquet') return named;
  const { readHead } = await import('../storage/chunks.js');
  const head = (await readHead(source, SNIFFED_BYTES)).toString('latin1');
  const problem = UNREADABLE.find(([signature]) => signature.test(head));
  if (problem) throw new InputError(`${source.name} is ${problem[1]}.`);
  const signed = SIGNATURES.find(([signature]) => signature.test(head))?.[1];
  const looksLikeJson = /^[\xef\xbb\xbf\xfe\xff]*\s*(\{\s*["}]|\[\s*[{\]])/.test(
    head.replaceAll('\0', ''),
  );
  return signed ?? named ?? (looksLikeJson ? 'json' : 'csv');
}

const loaded = new Map<string, Promise<Format | TextFormat>>();

/** Loads a reader on first use, so that no run pays for the formats it does not read. */
export function loadFormat(format: string, fileName: string): Promise<Format | TextFormat> {
  const load = LOADERS.get(format);
  if (!load) {
    throw new InputError(`${fileName}: only Spark can read ${format} files. Add --engine spark.`);
  }
  if (!loaded.has(format)) loaded.set(format, load());
  return loaded.get(format)!;
}
