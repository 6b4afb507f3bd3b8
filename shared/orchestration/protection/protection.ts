/**
 * Protection keeps a checkout with unreleased edits from writing to a shared lake by mistake. It is no
 * access control: whoever may write to the storage may also switch it off.
 */
import { z } from 'zod';
import { UsageError } from '../../base/errors.ts';
import { listed } from '../../base/wording.ts';
import { definitionFingerprints } from '../../catalog/definition-files.ts';
import { isSql } from '../../catalog/project-files.ts';
import { type Lake, readRecord } from '../../lake/lake.ts';
import { decodeJson, encodeJson } from '../../storage/store.ts';
import type { Workspace } from '../../workspace.ts';
import { compareWithReleases } from './released-definitions.ts';

const PATH = 'control/protection.json';

const fingerprints = z.record(z.string(), z.string());
type Fingerprints = z.output<typeof fingerprints>;

const protectionSchema = z.object({
  isOn: z.boolean(),
  /** The definitions of the function app. */
  deployed: fingerprints.optional(),
  /** Those of the checkout that switched protection on, if the releases were made from them. */
  released: fingerprints.optional(),
});
type Protection = z.output<typeof protectionSchema>;

const ownFingerprints = ({ project, env }: Workspace): Fingerprints =>
  definitionFingerprints(project.dir, env);

function differingFiles(a: Fingerprints, b: Fingerprints): string[] {
  return Object.keys({ ...a, ...b }).filter((file) => a[file] !== b[file]);
}

/** Throws unless this checkout may write to the lake. Every entry point but the deployed app calls it first. */
export async function requireWritable(workspace: Workspace): Promise<void> {
  const difference = await forbiddenDifference(workspace);
  if (difference === undefined) return;
  throw new UsageError(
    `The lake at ${workspace.lake.store.location} is protected, and this checkout's definitions are not those last released or deployed: ${difference}. ` +
      'Try them with --branch NAME or "millrace plan", and deploy them to change the lake. "millrace protect off" lifts the protection.',
  );
}

async function forbiddenDifference(workspace: Workspace): Promise<string | undefined> {
  const protection = await readRecord(workspace.lake.store, PATH, protectionSchema);
  if (!protection?.isOn) return undefined;
  const own = ownFingerprints(workspace);
  const [nearest] = [protection.deployed, protection.released]
    .flatMap((accepted) => (accepted ? [differingFiles(own, accepted)] : []))
    .sort((a, b) => a.length - b.length);
  if (nearest?.length === 0) return undefined;
  // A release tells whether SQL differs by more than its comments. It knows nothing of retention or alerts.
  if (nearest && !nearest.every(isSql)) return `see ${listed(nearest)}`;
  const { differing, unreleased } = await compareWithReleases(workspace);
  const found = [...differing, ...unreleased];
  return found.length === 0 ? undefined : `see ${listed(nearest ?? found)}`;
}

export async function protectLake(workspace: Workspace): Promise<{ mayWrite: boolean }> {
  const { differing } = await compareWithReleases(workspace);
  const released = differing.length === 0 ? ownFingerprints(workspace) : undefined;
  await update(workspace.lake, async (now) => (now?.isOn ? undefined : { ...now, isOn: true, released }));
  return { mayWrite: (await forbiddenDifference(workspace)) === undefined };
}

export function unprotectLake(lake: Lake): Promise<void> {
  return update(lake, async (now) => ({ isOn: false, deployed: now?.deployed }));
}

/** The deployed app's definitions become the accepted ones. `isNew` is asked only of a lake with no record. */
export function recordDeployment(workspace: Workspace, isNew: () => Promise<boolean>): Promise<void> {
  const deployed = ownFingerprints(workspace);
  return update(workspace.lake, async (now) =>
    now?.deployed && differingFiles(now.deployed, deployed).length === 0
      ? undefined
      : { isOn: now?.isOn ?? (await isNew()), deployed },
  );
}

/** `change` gives nothing to leave the record as it is. */
async function update(
  { store }: Lake,
  change: (now: Protection | undefined) => Promise<Protection | undefined>,
): Promise<void> {
  for (;;) {
    const stored = await store.get(PATH);
    const next = await change(stored && protectionSchema.parse(decodeJson(stored.bytes)));
    if (!next) return;
    const bytes = encodeJson(next);
    if (await (stored ? store.replace(PATH, bytes, stored.etag) : store.create(PATH, bytes))) return;
  }
}
