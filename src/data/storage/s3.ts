import type { Readable } from 'node:stream';
import { InputError } from '../../errors.js';
import { parentPath, printablePath } from './location.js';
import { isGlob } from './names.js';
import { changedWhileRead, remoteSource, retrying } from './remote.js';
import { accessDenied, callS3, httpStatus } from './s3-client.js';
import type { StoreEntry, Store } from './store.js';

interface Address {
  readonly name: string;
  /** `s3://bucket/`. */
  readonly root: string;
  readonly Bucket: string;
  readonly Key: string;
}

function parseAddress(location: string): Address {
  const name = printablePath(location);
  if (name !== location) {
    throw new InputError(
      `${name}: an s3:// path takes no credentials. Set AWS_PROFILE, or give a signed https:// URL.`,
    );
  }
  const [, scheme, Bucket, Key = ''] = /^(\w+):\/\/([^/]*)(?:\/(.*))?$/s.exec(location)!;
  if (!Bucket) throw new InputError(`${name} names no bucket. Write s3://BUCKET/PATH.`);
  return { name, root: `${scheme}://${Bucket}/`, Bucket, Key };
}

/** Lists a folder page by page; without a delimiter, everything below it. */
async function list(
  folder: string,
  query: { Delimiter?: string; MaxKeys?: number },
): Promise<StoreEntry[]> {
  const { name, root, Bucket, Key } = parseAddress(folder);
  const Prefix = Key === '' || Key.endsWith('/') ? Key : `${Key}/`;
  const entries: StoreEntry[] = [];
  const add = (key: string, bytes = 0): void => {
    const kind = key.endsWith('/') ? 'folder' : 'file';
    entries.push({ location: root + key.replace(/\/$/, ''), kind, bytes });
  };
  let ContinuationToken: string | undefined;
  do {
    const input = { Bucket, Prefix, ContinuationToken, ...query };
    const page = await retrying(name, () =>
      callS3(name, (client, sdk) => client.send(new sdk.ListObjectsV2Command(input))),
    );
    for (const object of page.Contents ?? []) add(object.Key!, object.Size);
    for (const prefix of page.CommonPrefixes ?? []) add(prefix.Prefix!);
    ContinuationToken = page.NextContinuationToken;
  } while (ContinuationToken && !query.MaxKeys);
  return entries;
}

async function stat(location: string): Promise<StoreEntry | null> {
  const { name, Bucket, Key } = parseAddress(location);
  let isDenied = false;
  if (Key !== '' && !Key.endsWith('/')) {
    const head = await retrying(name, () =>
      callS3(name, (client, sdk) =>
        client.send(new sdk.HeadObjectCommand({ Bucket, Key })).catch((error: unknown) => {
          // Someone who may read only below a prefix is denied the prefix itself.
          isDenied = httpStatus(error) === 403;
          if (!isDenied && httpStatus(error) !== 404) throw error;
        }),
      ),
    );
    if (head?.ContentLength) return { location, kind: 'file', bytes: head.ContentLength };
  }
  const below = await list(location, { MaxKeys: 1 });
  if (below.length > 0 || Key === '') return { location, kind: 'folder', bytes: 0 };
  if (isDenied && !isGlob(Key)) throw accessDenied(name);
  return null;
}

const trimmed = (folder: string): string => folder.replace(/\/+$/, '');

async function tree(root: string): Promise<(folder: string) => Promise<StoreEntry[]>> {
  const children = new Map<string, StoreEntry[]>([[trimmed(root), []]]);
  const add = (entry: StoreEntry): void => {
    if (entry.kind === 'folder' && children.has(entry.location)) return;
    if (entry.kind === 'folder') children.set(entry.location, []);
    const parent = trimmed(parentPath(entry.location));
    add({ location: parent, kind: 'folder', bytes: 0 });
    children.get(parent)!.push(entry);
  };
  for (const entry of await list(root, {})) {
    add(entry.kind === 'folder' ? { ...entry, location: trimmed(entry.location) } : entry);
  }
  return async (folder) => children.get(trimmed(folder)) ?? [];
}

export const s3Store: Store = {
  stat,
  tree,
  children: async (folder) =>
    (await list(folder, { Delimiter: '/' })).filter(({ location }) => location !== trimmed(folder)),
  async open(file) {
    const { name, Bucket, Key } = parseAddress(file.location);
    return remoteSource(file, async (first, last) => {
      const input = { Bucket, Key, Range: `bytes=${first}-${last}` };
      const reply = await callS3(name, (client, sdk) =>
        client.send(new sdk.GetObjectCommand(input)),
      );
      const body = reply.Body as Readable;
      if (!reply.ContentRange || reply.ContentRange.endsWith(`/${file.bytes}`)) return body;
      body.destroy();
      throw changedWhileRead(name);
    });
  },
};
