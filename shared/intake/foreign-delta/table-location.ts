import { UsageError } from '../../base/errors.ts';
import { isLoopback } from '../../base/network.ts';
import { decodePath } from '../../delta/actions.ts';

/** A place in Blob Storage. */
export interface BlobLocation {
  /** The account's URL. */
  account: string;
  /** From the container on, with no `/` at either end. */
  path: string;
}

/** A Windows drive has one letter, and so is no scheme. */
export function schemeOf(uri: string): string | undefined {
  return /^([a-z][a-z\d+.-]+):\//i.exec(uri)?.[1]?.toLowerCase();
}

export function isBlobScheme(scheme: string): boolean {
  return /^(http|abfs|wasb)s?$/.test(scheme);
}

/** Reads the spellings of a URL in Blob Storage: https, abfss and wasbs, and the emulator's. */
export function blobLocation(uri: string): BlobLocation {
  const scheme = schemeOf(uri) ?? '';
  if (!isBlobScheme(scheme) || !URL.canParse(uri))
    throw new UsageError(
      `Cannot read a Delta table at ${scheme}:/…: only folders and Azure Blob Storage are supported.`,
    );
  const { origin, host, hostname, username, pathname } = new URL(uri);
  const parts = decodePath(pathname).split('/').filter(Boolean);
  const asBlob = (account: string): string => account.replace('.dfs.core.', '.blob.core.');
  if (!scheme.startsWith('http'))
    return { account: asBlob(`https://${host}`), path: [username, ...parts].join('/') };
  const account = isLoopback(hostname) ? `${origin}/${parts.shift()}` : asBlob(origin);
  return { account, path: parts.join('/') };
}
