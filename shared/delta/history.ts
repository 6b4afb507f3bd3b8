import type { Action } from './actions.ts';
import { ENGINE_INFO } from './commit.ts';
import type { LogFiles } from './log-files.ts';

export interface HistoryEntry {
  version: number;
  /** ISO 8601, in UTC. Empty where another writer did not record it. */
  committedAt: string;
  operation: string;
  info: Record<string, unknown>;
}

const parallelReads = 16;

/** From a version backwards, as far as entries are kept. */
export async function readHistory(log: LogFiles, newest: number, limit: number): Promise<HistoryEntry[]> {
  const history: HistoryEntry[] = [];
  const count = Math.min(limit, newest + 1);
  while (history.length < count) {
    const length = Math.ceil(Math.min(parallelReads, count - history.length));
    const versions = Array.from({ length }, (_, index) => newest - history.length - index);
    for (const actions of await Promise.all(versions.map((version) => log.readEntry(version)))) {
      if (!actions) return history;
      history.push(describe(newest - history.length, actions));
    }
  }
  return history;
}

/**
 * The newest commit in which another writer changed rows, looking back as far as Millrace's own last
 * write. Compaction, anyone's, changes no rows. `unknown` if the log no longer reaches that far.
 */
export async function findForeignChange(
  log: LogFiles,
  newest: number,
): Promise<HistoryEntry | 'unknown' | undefined> {
  for (let version = newest; version >= 0; version--) {
    const actions = await log.readEntry(version);
    if (!actions) break;
    const entry = describe(version, actions);
    const isOwn = actions.some(({ commitInfo }) => commitInfo?.engineInfo === ENGINE_INFO);
    // Each write of a lake's table records the table's state, in its metadata.
    if (isOwn && entry.operation !== 'OPTIMIZE' && actions.some(({ metaData }) => metaData)) return undefined;
    if (actions.some(({ add, remove }) => (add ?? remove)?.dataChange)) return entry;
  }
  return 'unknown';
}

function describe(version: number, actions: readonly Action[]): HistoryEntry {
  const { timestamp, operation, millrace, ...rest } =
    actions.find((each) => each.commitInfo)?.commitInfo ?? {};
  return {
    version,
    committedAt: typeof timestamp === 'number' ? new Date(timestamp).toISOString() : '',
    operation: typeof operation === 'string' ? operation : '',
    info: millrace && typeof millrace === 'object' ? { ...millrace } : rest,
  };
}
