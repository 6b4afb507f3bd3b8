import type { Entry, Store } from './store.ts';

/** The files that a new branch begins with. */
export interface BranchPoint {
  /** Files that do not change once written. The branch reads them where they lie. */
  inherited: Entry[];
  /** Small records that the lake rewrites in place. The branch takes its own copy of these. */
  copied: Entry[];
}

const folders = ['control/', 'tables/', 'landing/'];

/** Runs under way, their leases and log cache, unsent messages, sharing tokens and protection belong to the lake itself. */
const notInherited =
  /^(control\/(signals\/|runs\/|outbox\/|sharing\/|leases\/|log-cache\/|protection\.json$)|tables\/_scratch\/)/;

/** These only save a listing, which costs a branch nothing, and they may point past the branch point. */
const hint = /^(tables\/.*\/_delta_log\/_last_checkpoint|control\/releases\/.*\/latest\.json)$/;

const isRewritten = ({ path }: Entry): boolean =>
  path.startsWith('control/') && !path.startsWith('control/releases/');

/**
 * A lake as it stood at one moment, found with read access alone while runs go on.
 *
 * One listing is no such moment: it may pass bronze before a commit and reach silver after the commit that
 * was built on it. So the first listing only tells the storage's time, by its newest file. All that was
 * written up to that time, and so all that those files were built on, is there when the second begins.
 */
export async function findBranchPoint(lake: Pick<Store, 'list'>): Promise<BranchPoint> {
  const listAll = async (): Promise<Entry[]> =>
    (await Promise.all(folders.map((folder) => lake.list(folder))))
      .flat()
      .filter(({ path }) => !notInherited.test(path) && !hint.test(path));
  // A file in landing may carry any time, since copying can keep the original's.
  const isLanded = ({ path }: Entry): boolean => path.startsWith('landing/');
  const first = await listAll();
  const moment = first.reduce(
    (last, entry) => (isLanded(entry) ? last : Math.max(last, entry.modifiedAt)),
    0,
  );
  const entries = await listAll();
  return {
    inherited: entries.filter(
      (entry) => isLanded(entry) || (!isRewritten(entry) && entry.modifiedAt <= moment),
    ),
    copied: entries.filter(isRewritten),
  };
}
