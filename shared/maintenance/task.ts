import { concurrencyLimit } from '../base/concurrency.ts';
import { counted } from '../base/wording.ts';
import type { Lake } from '../lake/lake.ts';
import type { Entry } from '../storage/store.ts';

/** One piece of maintenance, planned. A dry run prints it, and a real one also carries it out. */
export interface MaintenanceTask {
  /** A table, a folder or a pipeline. */
  subject: string;
  /** Reads after "would": `merge 12 small files`. */
  action: string;
  /** False if another writer came first, so that nothing was done. */
  execute(): Promise<boolean>;
}

/** Deletes files, each only while it has the ETag that it was checked by. No files give no task. */
export function deletion(
  lake: Lake,
  subject: string,
  noun: string,
  entries: readonly Entry[],
): MaintenanceTask[] {
  const execute = async (): Promise<boolean> => {
    const inTurn = concurrencyLimit(8);
    await Promise.all(
      entries.map(({ path, etag }) => inTurn(async () => void (await lake.store.delete(path, etag)))),
    );
    return true;
  };
  return entries.length === 0
    ? []
    : [{ subject, action: `delete ${counted(entries.length, noun)}`, execute }];
}

/** For numbered records, whose readers rely on there being no gap. */
export function deletionInOrder(
  lake: Lake,
  subject: string,
  noun: string,
  paths: readonly string[],
): MaintenanceTask[] {
  const execute = async (): Promise<boolean> => {
    for (const path of paths) await lake.store.delete(path);
    return true;
  };
  return paths.length === 0 ? [] : [{ subject, action: `delete ${counted(paths.length, noun)}`, execute }];
}
