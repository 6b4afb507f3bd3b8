import { createHash } from 'node:crypto';

/** A stored file. Paths use `/`, have no leading one, and begin with a top folder such as `landing`. */
export interface Entry {
  path: string;
  size: number;
  /** Changes whenever the file is written. */
  etag: string;
  /** Milliseconds since 1970, with a fraction. Of two `put`s in a row, the second has the greater. */
  modifiedAt: number;
  /** For a blob that Millrace did not write. It is `flushing` where a reader can see it before it is whole. */
  writer?: 'outside' | 'flushing';
}

/** Bytes in memory, or a file on this machine that nobody will change, which is never held in memory. */
export type Content = Uint8Array | { file: string };

/**
 * The few operations that the lake rests on. A write is atomic and durable: a reader sees all of it or
 * none. A fault is thrown as a `StorageError`; a missing file or a lost race is a result.
 */
export interface Store {
  /** Where this is, for messages. Holds no secret. */
  readonly location: string;

  get(path: string): Promise<{ bytes: Uint8Array; etag: string } | undefined>;

  getRange(path: string, offset: number, length: number): Promise<Uint8Array | undefined>;

  stat(path: string): Promise<Entry | undefined>;

  /** Every file at any depth below a folder (given with its final `/`), sorted by path. */
  list(folder: string): Promise<Entry[]>;

  /**
   * Writes unless the path exists. False means that it does, which after a lost reply may be this very
   * write: a caller to whom that matters reads the file back.
   */
  create(path: string, content: Content): Promise<boolean>;

  /** Writes if the path still has this ETag. False if it has another, or is missing. */
  replace(path: string, bytes: Uint8Array, etag: string): Promise<boolean>;

  /** Writes whatever is there. A file is copied, so its owner may change it afterwards. */
  put(path: string, content: Content): Promise<void>;

  /** Deletes, if an ETag is given only while the path has it. False if nothing was deleted. */
  delete(path: string, etag?: string): Promise<boolean>;

  /** Gives a scratch file a path that nobody else uses, in the same top folder. A fault may leave the old one too. */
  move(from: string, to: string): Promise<void>;

  /** Deletes a folder (given with its final `/`) and all that is in it. Not atomic. */
  deleteFolder(folder: string): Promise<void>;

  /**
   * Deletes the directories below a folder that hold no file, and were last changed before a time. Present
   * where directories outlive their files and each costs a line of every listing: a hierarchical account.
   */
  pruneFolders?(folder: string, before: number): Promise<void>;

  /**
   * The files whose paths begin with a prefix, each with the `checksumOf` its bytes where that is known.
   * Present where a request is slow enough to be worth saving: a storage account.
   */
  listChecksums?(prefix: string): Promise<Map<string, string | undefined>>;

  /** Copies to a file on this machine, and returns the entry of the very bytes that were copied. */
  download(path: string, toFile: string): Promise<Entry | undefined>;

  /** Gives a file the present time, if it still has this ETag. Present where a file can arrive with an old one. */
  touch?(path: string, etag: string): Promise<void>;

  /** Deletes what killed writers had staged. Present where a write is staged in the lake itself: a folder. */
  clearStaging?(): Promise<void>;

  /** Present where stored files can be read in place. */
  localPath?(path: string): string;
}

/** The MD5 that Blob Storage lists. It tells one file from another, and guards against no attacker. */
export function checksumOf(bytes: Uint8Array): string {
  return createHash('md5').update(bytes).digest('base64');
}

export function encodeJson(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value));
}

export function decodeJson(bytes: Uint8Array): unknown {
  return JSON.parse(new TextDecoder().decode(bytes));
}
