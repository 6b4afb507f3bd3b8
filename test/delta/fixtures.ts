import type { Column } from '../../shared/base/columns.ts';
import type { DataFile } from '../../shared/delta/data-file.ts';
import { type Change, DeltaTable, type Snapshot } from '../../shared/delta/table.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import type { Store } from '../../shared/storage/store.ts';
import { tempFolder } from '../support/stores.ts';

export const root = 'tables/silver/t';
export const now = new Date('2025-03-01T12:00:00Z');
export const columns: Column[] = [{ name: 'id', type: 'long' }];

export const folderStore = (): Store => new FolderStore(tempFolder());

/** A reader or writer that has seen nothing yet. */
export const open = (store: Store, time = now): DeltaTable => new DeltaTable(store, root, () => time);

export function file(path: string, rest: Partial<DataFile> = {}): DataFile {
  return { path, size: 100, rows: 1, partitionValues: {}, stats: {}, ...rest };
}

export const adding = (...paths: string[]): Change => ({
  columns,
  operation: 'WRITE',
  add: paths.map((path) => file(path)),
});

export const pathsOf = (snapshot?: Snapshot) => snapshot?.files.map(({ path }) => path);

export const logPath = (version: number, ending = 'json'): string =>
  `${root}/_delta_log/${String(version).padStart(20, '0')}.${ending}`;

export async function logged(store: Store, version: number) {
  const text = Buffer.from((await store.get(logPath(version)))?.bytes ?? []).toString();
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** An entry as another engine might write it. */
export function writeEntry(store: Store, version: number, ...actions: object[]): Promise<void> {
  return store.put(logPath(version), Buffer.from(actions.map((action) => JSON.stringify(action)).join('\n')));
}

/** Versions 0 to `last`, each of which adds the file named after it. */
export async function growTo(store: Store, last: number): Promise<Snapshot> {
  const table = open(store);
  for (let version = 0; version < last; version++) await table.append(adding(`${version}`));
  return table.append(adding(`${last}`));
}
