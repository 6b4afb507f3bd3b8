import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { posix } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import type { BlobRequestConditions, BlobServiceClient, BlockBlobClient } from '@azure/storage-blob';
import { MillraceError, OutageError, StorageError, UsageError } from '../base/errors.ts';
import { type BlobFacts, blobEntry, isDirectory, writeMetadata } from './blob-entry.ts';
import { isBlobError, isOutage, reasonFor } from './blob-errors.ts';
import { byPath, folderParts, pathParts } from './paths.ts';
import type { Content, Entry, Store } from './store.ts';

const containers = ['control', 'landing', 'tables'];
const missing = ['BlobNotFound', 'ContainerNotFound'];
const blocks = { blockSize: 4 * 2 ** 20, maxSingleShotSize: 8 * 2 ** 20, concurrency: 4 };
const slowestBytesPerMs = 200;

/** Gives up on a request that has gone silent, however long it has run. */
interface Watch {
  abortSignal: AbortSignal;
  onProgress(): void;
}

/** A lake in a storage account. A path's first part is the container. */
export class BlobStore implements Store {
  readonly location: string;

  constructor(
    private readonly service: BlobServiceClient,
    private readonly idleTimeoutMs = 15_000,
  ) {
    const { origin, pathname } = new URL(service.url);
    this.location = origin + pathname.replace(/\/$/, '');
  }

  async get(path: string): Promise<{ bytes: Uint8Array; etag: string } | undefined> {
    const read = await this.read(path, buffer);
    return read && { bytes: read.result, etag: read.entry.etag };
  }

  async getRange(path: string, offset: number, length: number): Promise<Uint8Array | undefined> {
    const read = length > 0 ? await this.read(path, buffer, offset, length) : undefined;
    return read?.result ?? ((await this.stat(path)) && Buffer.alloc(0));
  }

  async download(path: string, toFile: string): Promise<Entry | undefined> {
    return (await this.read(path, (body) => pipeline(body, createWriteStream(toFile))))?.entry;
  }

  stat(path: string): Promise<Entry | undefined> {
    return this.request('read', path, missing, async (watch) =>
      blobEntry(path, await this.blob(path).getProperties(watch)),
    );
  }

  async list(folder: string): Promise<Entry[]> {
    if (folder === '') return (await Promise.all(containers.map((name) => this.list(`${name}/`)))).flat();
    const entries: Entry[] = [];
    await this.eachBlob(folder, (path, facts) => {
      const entry = blobEntry(path, facts);
      if (entry) entries.push(entry);
    });
    return entries.sort(byPath);
  }

  async listChecksums(prefix: string): Promise<Map<string, string | undefined>> {
    const checksums = new Map<string, string | undefined>();
    const visit = (path: string, { contentMD5 }: BlobFacts): void =>
      void checksums.set(path, contentMD5?.length ? Buffer.from(contentMD5).toString('base64') : undefined);
    await this.eachBlob(`${posix.dirname(prefix)}/`, visit, posix.basename(prefix));
    return checksums;
  }

  create(path: string, content: Content): Promise<boolean> {
    return this.write(path, content, { ifNoneMatch: '*' }, ['BlobAlreadyExists', 'ConditionNotMet']);
  }

  replace(path: string, bytes: Uint8Array, etag: string): Promise<boolean> {
    return this.write(path, bytes, { ifMatch: `"${etag}"` }, ['ConditionNotMet', ...missing]);
  }

  async put(path: string, content: Content): Promise<void> {
    await this.write(path, content, {}, []);
  }

  async delete(path: string, etag?: string): Promise<boolean> {
    const conditions = etag === undefined ? {} : { ifMatch: `"${etag}"` };
    const refusals = ['ConditionNotMet', 'OperationNotSupportedOnDirectory', ...missing];
    const reply = await this.request('delete', path, refusals, ({ abortSignal }) =>
      this.blob(path).delete({ abortSignal, conditions, deleteSnapshots: 'include' }),
    );
    return reply !== undefined;
  }

  async move(from: string, to: string): Promise<void> {
    await this.request('move', from, [], async ({ abortSignal, onProgress }) => {
      const options = { abortSignal, onProgress, intervalInMs: 250, metadata: writeMetadata() };
      await (await this.blob(to).beginCopyFromURL(this.blob(from).url, options)).pollUntilDone();
    });
    // The file is in place, so a copy that is left behind must not fail the commit that will name it.
    await this.delete(from).catch(() => {});
  }

  async deleteFolder(folder: string): Promise<void> {
    const files: string[] = [];
    const directories: string[] = [];
    await this.eachBlob(folder, (path, facts) => (isDirectory(facts) ? directories : files).push(path));
    for (const path of files) await this.delete(path);
    // A file may have the folder's name, and a container is never deleted.
    const own = folder.replace(/\/$/, '');
    if (own.includes('/') && !(await this.stat(own))) directories.push(own);
    await this.deleteDirectories(directories);
  }

  async pruneFolders(folder: string, before: number): Promise<void> {
    const old: string[] = [];
    const inUse = new Set<string>();
    await this.eachBlob(folder, (path, facts) => {
      if (isDirectory(facts) && (facts.lastModified?.getTime() ?? 0) < before) old.push(path);
      else for (let at = posix.dirname(path); at !== '.'; at = posix.dirname(at)) inUse.add(at);
    });
    await this.deleteDirectories(old.filter((path) => !inUse.has(path)));
  }

  /** Children first, as a directory goes only once it is empty. One that has gained a file since stays. */
  private async deleteDirectories(paths: string[]): Promise<void> {
    for (const path of paths.sort().reverse()) {
      // Azure refuses the option deleteSnapshots on a directory.
      await this.request('delete', path, ['DirectoryIsNotEmpty', ...missing], ({ abortSignal }) =>
        this.blob(path).delete({ abortSignal }),
      );
    }
  }

  private async eachBlob(
    folder: string,
    visit: (path: string, facts: BlobFacts) => void,
    nameStart = '',
  ): Promise<void> {
    const [container = '', ...rest] = folderParts(folder);
    await this.request('list', folder, missing, async ({ abortSignal, onProgress }) => {
      const prefix = rest.map((part) => `${part}/`).join('') + nameStart;
      const options = { prefix, includeMetadata: true, includeCopy: true, abortSignal };
      for await (const blob of this.service.getContainerClient(container).listBlobsFlat(options)) {
        onProgress();
        visit(`${container}/${blob.name}`, { ...blob.properties, metadata: blob.metadata });
      }
    });
  }

  private read<T>(
    path: string,
    consume: (body: Readable) => Promise<T>,
    offset = 0,
    length?: number,
  ): Promise<{ result: T; entry: Entry } | undefined> {
    return this.request('read', path, ['InvalidRange', ...missing], async (watch) => {
      const reply = await this.blob(path).download(offset, length, { ...watch, maxRetryRequests: 2 });
      const body = reply.readableStreamBody as Readable;
      const entry = blobEntry(path, reply);
      if (!entry) return void body.destroy();
      watch.abortSignal.addEventListener('abort', () => body.destroy(new Error('The download stalled.')));
      return { result: await consume(body), entry };
    });
  }

  private async write(
    path: string,
    content: Content,
    conditions: BlobRequestConditions,
    refusals: string[],
  ): Promise<boolean> {
    const blob = this.blob(path);
    const send = (watch: Watch): Promise<unknown> => {
      const options = { ...watch, ...blocks, conditions, metadata: writeMetadata() };
      return content instanceof Uint8Array
        ? blob.uploadData(content, options)
        : blob.uploadFile(content.file, options);
    };
    const sendWithRecovery = async (watch: Watch): Promise<unknown> => {
      try {
        return await send(watch);
      } catch (error) {
        if (isBlobError(error, 'ContainerNotFound') && !conditions.ifMatch) {
          await this.service.getContainerClient(blob.containerName).createIfNotExists(watch);
        } else if (!isBlobError(error, 'InvalidBlockList')) throw error;
        // InvalidBlockList: a rival's write of this blob has discarded the blocks sent so far.
        return send(watch);
      }
    };
    // An upload reports progress only as whole blocks arrive.
    const size =
      content instanceof Uint8Array
        ? content.length
        : ((await stat(content.file).catch(() => undefined))?.size ?? 0);
    const extraMs = Math.min(size, blocks.blockSize * blocks.concurrency) / slowestBytesPerMs;
    return (await this.request('write', path, refusals, sendWithRecovery, extraMs)) !== undefined;
  }

  /** Undefined if the service answers with one of the expected error codes. */
  private async request<T>(
    verb: string,
    path: string,
    expected: string[],
    work: (watch: Watch) => Promise<T>,
    extraMs = 0,
  ): Promise<T | undefined> {
    const silence = new AbortController();
    const timer = setTimeout(() => silence.abort(), this.idleTimeoutMs + extraMs);
    try {
      return await work({ abortSignal: silence.signal, onProgress: () => void timer.refresh() });
    } catch (error) {
      if (isBlobError(error, ...expected)) return undefined;
      if (error instanceof MillraceError) throw error;
      const reason = silence.signal.aborted ? 'it did not answer in time' : reasonFor(error);
      const Fault = silence.signal.aborted || isOutage(error) ? OutageError : StorageError;
      throw new Fault(`Could not ${verb} ${path} in ${this.location}: ${reason}`);
    } finally {
      clearTimeout(timer);
    }
  }

  private blob(path: string): BlockBlobClient {
    const [container = '', ...rest] = pathParts(path);
    if (rest.length === 0) throw new UsageError(`"${path}" does not begin with a top folder of the lake.`);
    return this.service.getContainerClient(container).getBlockBlobClient(rest.join('/'));
  }
}
