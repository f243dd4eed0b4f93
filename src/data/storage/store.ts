import type { FileHeader } from '../dataset.js';
import type { ByteSource } from '../file-formats/format.js';

export interface StoreEntry {
  readonly location: string;
  /** A pipe can be read only once, from start to end. */
  readonly kind: 'file' | 'folder' | 'pipe';
  readonly bytes: number;
}

export type StoredFile = Pick<FileHeader, 'location' | 'name' | 'bytes' | 'fetched'>;

/** A place where files live. */
export interface Store {
  /** Null when nothing is there. */
  stat(location: string): Promise<StoreEntry | null>;
  children(folder: string): Promise<StoreEntry[]>;
  /** As `children`, for this folder and all below it, where one listing is cheaper than many. */
  tree?(folder: string): Promise<(folder: string) => Promise<StoreEntry[]>>;
  open(file: StoredFile): Promise<ByteSource>;
}
