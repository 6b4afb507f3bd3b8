import { messageOf, OutageError, StorageError } from '../../base/errors.ts';
import { LANDING } from '../../lake/landing.ts';
import type { Store } from '../../storage/store.ts';
import { newCanaryPath } from './canary.ts';
import type { Finding } from './finding.ts';

const TOP_FOLDERS = [LANDING, 'tables/', 'control/'];

/** A role may be given for one container, so each is tried. Listing a folder that does not exist costs least. */
export function checkRead(store: Store): Promise<Finding> {
  const advice =
    "Check that --lake names the deployment's LAKE_URL, that you are signed in (az login), and that your identity may read the account. A new role can take ten minutes to apply.";
  return attempt('read', advice, async () => {
    for (const folder of TOP_FOLDERS) await store.list(`${newCanaryPath(folder)}/`);
    return { check: 'read', result: 'ok', found: `${store.location} answers` };
  });
}

export function checkWrite(store: Store): Promise<Finding> {
  const advice = store.localPath
    ? "Check the folder's permissions, and that its disk has room."
    : 'Get the role Storage Blob Data Contributor on the account (Owner gives no access to data), or a SAS that may write and delete.';
  return attempt(
    'write',
    advice,
    async () => {
      for (const path of TOP_FOLDERS.map(newCanaryPath)) {
        await store.put(path, Buffer.from('canary'));
        await store.delete(path);
      }
      return { check: 'write', result: 'ok', found: 'landing, tables and control take writes and deletes' };
    },
    'The lake is read-only for you. ',
  );
}

/** Every commit rests on these. A store that ignores the conditions loses commits in silence. */
export async function checkConditionalWrite(store: Store): Promise<Finding> {
  const check = 'conditional write';
  const advice =
    'Run no pipeline on this lake. Reach the account directly, with no proxy or mount that drops If-Match and If-None-Match.';
  const path = newCanaryPath('control/');
  const text = (content: string): Uint8Array => Buffer.from(content);
  try {
    await store.create(path, text('first'));
    const etag = (await store.stat(path))?.etag ?? '';
    await store.replace(path, text('second'), etag);
    await store.replace(path, text('a write with a stale ETag'), etag);
    await store.create(path, text('a second create of one path'));
    // Judged by what is stored, since a write whose reply was lost is reported as refused.
    const stored = Buffer.from((await store.get(path))?.bytes ?? []).toString();
    if (stored === 'second') return { check, result: 'ok', found: 'of two writers, one wins' };
    const found = ['first', ''].includes(stored) ? 'A valid write was lost.' : `Storage accepted ${stored}.`;
    return { check, result: 'failed', found, advice };
  } finally {
    await store.delete(path);
  }
}

/** A storage fault is the check's finding. `refusal` opens it, unless storage is merely away. */
export async function attempt(
  check: string,
  advice: string,
  work: () => Promise<Finding>,
  refusal = '',
): Promise<Finding> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof StorageError)) throw error;
    if (!(error instanceof OutageError))
      return { check, result: 'failed', found: refusal + messageOf(error), advice };
    const whenAway =
      "Storage is busy or out of reach. Check the lake's address, your network and Azure's status, and try again.";
    return { check, result: 'failed', found: messageOf(error), advice: whenAway };
  }
}
