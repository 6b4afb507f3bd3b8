import type { Entry } from './store.ts';
import { nextWriteTime } from './write-time.ts';

/** What a listing, a download and a request for properties all say about a blob. */
export interface BlobFacts {
  etag?: string;
  lastModified?: Date;
  contentLength?: number;
  contentMD5?: Uint8Array;
  copyStatus?: string;
  metadata?: Record<string, string>;
  ResourceType?: string;
  blobType?: string;
}

const skewMs = 10 * 60_000;

/** Last-Modified has whole seconds only, so each write also records the writer's time. */
export function writeMetadata(): Record<string, string> {
  return { millrace_written: String(nextWriteTime()) };
}

/**
 * Orders the writes of one second. The writer's clock may be minutes off the service's, so ten minutes
 * either way are squeezed into that second: on time gives 500 ms, and a minute ahead 550 ms.
 */
function tieBreak(second: number, metadata: BlobFacts['metadata']): number {
  const ahead = Number(metadata?.millrace_written) / 1000 - second;
  return Number.isNaN(ahead) ? 0 : Math.min(999, Math.max(0, 500 + (500 * ahead) / skewMs));
}

/** With a hierarchical namespace, a directory is listed as a blob with no bytes. */
export function isDirectory(facts: BlobFacts): boolean {
  return facts.ResourceType === 'directory' || facts.metadata?.hdi_isfolder?.toLowerCase() === 'true';
}

/** Undefined for what is not a whole file: a directory, or the target of an unfinished copy. */
export function blobEntry(path: string, facts: BlobFacts): Entry | undefined {
  if (path.endsWith('/') || isDirectory(facts) || facts.copyStatus === 'pending') return undefined;
  const second = Math.floor((facts.lastModified?.getTime() ?? 0) / 1000) * 1000;
  // Only a hierarchical account says what kind of resource a blob is.
  const canGrow = facts.ResourceType === 'file' || facts.blobType === 'AppendBlob';
  return {
    path,
    size: facts.contentLength ?? 0,
    // Headers quote an ETag; listings do not.
    etag: (facts.etag ?? '').replaceAll('"', ''),
    modifiedAt: second + tieBreak(second, facts.metadata),
    ...(!facts.metadata?.millrace_written && { writer: canGrow ? 'flushing' : 'outside' }),
  };
}
