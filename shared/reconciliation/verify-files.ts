import { isPermanent } from '../base/errors.ts';
import { listed } from '../base/wording.ts';
import { isView } from '../catalog/table-name.ts';
import type { Graph } from '../compiler/graph.ts';
import type { DataFile } from '../delta/data-file.ts';
import type { Snapshot } from '../delta/table.ts';
import { tableRoot } from '../lake/lake.ts';
import { readLedger } from '../lake/ledger.ts';
import { pinnedIfKept } from '../lake/pinned.ts';
import { allReleases, type Release } from '../lake/releases.ts';
import { digestFiles, schemeOf } from '../lake/row-digest.ts';
import { dataIdentity, foreignCommit, isLakeTable, pinOf, stateOf } from '../lake/table-state.ts';
import type { Workspace } from '../workspace.ts';
import type { Finding } from './verify.ts';

/**
 * Checks that each table is as Millrace committed it: that nobody else has, and that every file of its latest
 * version, and of those that kept releases pin, is there and holds the rows that were written.
 */
export async function verifyFiles(
  workspace: Workspace,
  graph: Graph,
  tables: string[],
): Promise<{ problems: Finding[]; unreadable: Set<string> }> {
  const releases = (await allReleases(workspace.lake)).sort((a, b) => b.number - a.number);
  const problems: Finding[] = [];
  const unreadable = new Set<string>();
  for (const table of tables) {
    workspace.progress(`reading ${table}`);
    const own = releases.filter(({ pipeline }) => pipeline === graph.owners.get(table)?.pipeline);
    try {
      for await (const { message, isReadable } of faultsOf(workspace, table, own)) {
        problems.push({ table, message });
        if (!isReadable) unreadable.add(table);
      }
    } catch (error) {
      if (!isPermanent(error)) throw error;
      problems.push({ table, message: `it cannot be read: ${error.message}` });
      unreadable.add(table);
    }
  }
  return { problems, unreadable };
}

/** `releases` are those of the table's pipeline, newest first. */
async function* faultsOf(
  workspace: Workspace,
  table: string,
  releases: Release[],
): AsyncGenerator<{ message: string; isReadable: boolean }> {
  const { lake } = workspace;
  const latest = await lake.table(table).latest();
  const versions = new Map(
    latest && [[latest.version, { snapshot: latest, name: `version ${latest.version}` }]],
  );
  for (const release of releases) {
    const pin = release.tables[table];
    const snapshot = pin && (await pinnedIfKept(lake, table, pin));
    if (snapshot && !versions.has(pin.version))
      versions.set(pin.version, { snapshot, name: `release ${release.number}` });
    if (release !== releases[0] || !pin) continue;
    if (!snapshot)
      yield {
        message: `version ${pin.version}, which release ${release.number} pins, is gone`,
        isReadable: true,
      };
    else if (
      isView(table) &&
      latest &&
      dataIdentity(pinOf(latest)) !== dataIdentity(pin) &&
      stateOf(latest).recipe?.definition !== `restored:${release.number}`
    )
      yield {
        message: `outside readers see other rows than release ${release.number} has. The next run brings them together`,
        isReadable: true,
      };
  }
  if (!latest) return;
  const foreign = isLakeTable(latest) && (await foreignCommit(lake, table, latest));
  if (foreign) yield { message: foreign, isReadable: true };
  await readLedger(lake, latest);

  const root = `${tableRoot(table)}/`;
  const sizes = new Map(
    (await lake.store.list(root)).map(({ path, size }) => [path.slice(root.length), size]),
  );
  const seen = new Set<string>();
  for (const { snapshot, name } of versions.values()) {
    const files = snapshot.files.filter(({ path }) => !seen.has(path));
    for (const { path } of files) seen.add(path);
    const missing = files.filter(({ path }) => !sizes.has(path));
    const present = files.filter(({ path }) => sizes.has(path));
    const altered = await alteredFiles(workspace, table, { ...snapshot, files: present }, sizes);
    const pathsOf = (some: DataFile[]): string =>
      listed(
        some.map(({ path }) => root + path),
        3,
      );
    if (missing.length > 0)
      yield {
        message: `${name} names files that are missing: ${pathsOf(missing)}`,
        isReadable: snapshot !== latest,
      };
    if (altered.length > 0)
      yield {
        message: `${name} names files that are not those written: ${pathsOf(altered)}`,
        isReadable: true,
      };
  }
}

async function alteredFiles(
  workspace: Workspace,
  table: string,
  snapshot: Snapshot,
  sizes: Map<string, number>,
): Promise<DataFile[]> {
  const found = await digestFiles((await workspace.embedded()).engine, table, snapshot);
  return snapshot.files.filter((file, index) => {
    const read = found[index] ?? file;
    const hasOtherRows = schemeOf(file) === schemeOf(read) && file.digest !== read.digest;
    // Another writer need not count a file's rows.
    return (
      sizes.get(file.path) !== file.size ||
      (!Number.isNaN(file.rows) && read.rows !== file.rows) ||
      hasOtherRows
    );
  });
}
