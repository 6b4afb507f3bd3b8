/** A branch is a folder: a record of the lake's files at the branch point, and an overlay's own writes. */
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { z } from 'zod';
import { concurrencyLimit } from '../base/concurrency.ts';
import { NotFoundError, UsageError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import { findBranchPoint } from './branch-point.ts';
import { unlessMissing } from './disk.ts';
import { FolderStore } from './folder-store.ts';
import { OverlayStore } from './overlay-store.ts';
import { decodeJson, encodeJson, type Store } from './store.ts';

const RECORD = 'branch.json';
const SCHEME = 'branch://';

const recordSchema = z.object({
  lake: z.string(),
  createdAt: z.string(),
  inherited: z.array(
    z.object({ path: z.string(), size: z.number(), etag: z.string(), modifiedAt: z.number() }),
  ),
});
type BranchRecord = z.output<typeof recordSchema>;

export interface BranchSummary {
  name: string;
  /** The lake that it was made from. Holds no secret. */
  lake: string;
  createdAt: string;
  /** The size of its own writes. */
  bytes: number;
}

const branchesFolder = (project: string): string => join(resolve(project), '.branches');

function branchFolder(project: string, name: string): string {
  if (!/^[A-Za-z0-9][\w.-]{0,99}$/.test(name))
    throw new UsageError(
      `${JSON.stringify(name)} cannot be a branch's name. A name begins with a letter or digit, and holds only those, _, . and -.`,
    );
  return join(branchesFolder(project), name);
}

/**
 * A location that `openStore` opens as a branch of a lake. The local host hands its functions a location,
 * and an installed Millrace that knows no branches refuses this one instead of writing to the lake.
 */
export function branchLocation(project: string, name: string, lake: string): string {
  return SCHEME + Buffer.from(JSON.stringify([branchFolder(project, name), lake])).toString('base64url');
}

export function parseBranchLocation(location: string): { dir: string; lake: string } | undefined {
  if (!location.startsWith(SCHEME)) return undefined;
  try {
    const parts = decodeJson(Buffer.from(location.slice(SCHEME.length), 'base64url'));
    const [dir, lake] = z.tuple([z.string(), z.string()]).parse(parts);
    return { dir, lake };
  } catch {
    throw new UsageError('Name a branch with --branch, and the lake that it is made from with --lake.');
  }
}

/** Opens the branch in a folder, and makes it at first use. It only reads the lake. */
export async function openBranch(dir: string, lake: Store): Promise<OverlayStore> {
  const name = basename(dir);
  const record = await readBranch(dir);
  if (!record) {
    await makeBranch(dir, lake);
    return openBranch(dir, lake);
  }
  if (record.lake !== lake.location)
    throw new UsageError(
      `The branch ${name} was made from ${record.lake}, and this command names ${lake.location}. ` +
        `Name that lake with --lake, or start again with "millrace branch delete ${name}".`,
    );
  return new OverlayStore({ name, dir, base: lake, inherited: record.inherited });
}

/** The branch is put together under a hidden name, so that nobody opens half of one. */
async function makeBranch(dir: string, lake: Store): Promise<void> {
  const { inherited, copied } = await findBranchPoint(lake);
  const draft = join(dirname(dir), `.${randomUUID()}`);
  await mkdir(draft, { recursive: true });
  try {
    // A branch holds production's rows, and an older project's .gitignore does not list this folder.
    await writeFile(join(dirname(dir), '.gitignore'), '*\n');
    const overlay = new OverlayStore({ name: basename(dir), dir: draft, base: lake, inherited: [] });
    const inTurn = concurrencyLimit(16);
    const copy = async (path: string): Promise<void> => {
      const found = await lake.get(path);
      if (found) await overlay.create(path, found.bytes);
    };
    await Promise.all(copied.map(({ path }) => inTurn(() => copy(path))));
    const record: BranchRecord = { lake: lake.location, createdAt: new Date().toISOString(), inherited };
    await new FolderStore(draft).create(RECORD, encodeJson(record));
    await rename(draft, dir).catch((error: unknown) => {
      // Another command made the branch meanwhile, and that one stands.
      if (!existsSync(join(dir, RECORD))) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function readBranch(dir: string): Promise<BranchRecord | undefined> {
  const found = await new FolderStore(dir).get(RECORD);
  try {
    return found && recordSchema.parse(decodeJson(found.bytes));
  } catch {
    const name = basename(dir);
    throw new UsageError(`The branch ${name} is damaged. Start again with "millrace branch delete ${name}".`);
  }
}

async function branchNames(project: string): Promise<string[]> {
  const names = (await unlessMissing(readdir(branchesFolder(project)))) ?? [];
  return names.filter((name) => !name.startsWith('.')).sort();
}

export async function listBranches(project: string): Promise<BranchSummary[]> {
  const branches: BranchSummary[] = [];
  for (const name of await branchNames(project)) {
    const dir = join(branchesFolder(project), name);
    const record = await readBranch(dir);
    if (!record) continue;
    const own = await new FolderStore(dir).list('files/');
    const bytes = own.reduce((sum, { size }) => sum + size, 0);
    branches.push({ name, lake: record.lake, createdAt: record.createdAt, bytes });
  }
  return branches;
}

export async function deleteBranch(project: string, name: string): Promise<void> {
  const dir = branchFolder(project, name);
  if (!existsSync(dir))
    throw new NotFoundError(`Unknown branch "${name}". ${suggest(name, await branchNames(project))}`);
  // Renamed first, so that an interruption leaves no branch with some of its files.
  const doomed = join(dirname(dir), `.${randomUUID()}`);
  await rename(dir, doomed);
  await rm(doomed, { recursive: true, force: true });
}
