/** What an erasure tells its operator: where the value may remain, and what else changes. */
import { counted, listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { isRemote } from '../../catalog/remote-config.ts';
import type { Graph } from '../../compiler/graph.ts';
import { currentRelease } from '../../lake/releases.ts';
import { listBranches } from '../../storage/branches.ts';
import type { Workspace } from '../../workspace.ts';
import type { BronzeMatch } from './bronze-rows.ts';
import type { DerivedRows } from './derived-rows.ts';
import { redactor } from './redact.ts';
import type { Subject } from './subject.ts';

export function namesWithValue(match: BronzeMatch | undefined, subject: Subject): string[] {
  // A number in a file's name is more likely a date or a counter.
  if (!/\p{L}/u.test(subject.value)) return [];
  const { sentence } = redactor({ ...subject, identifiers: [] });
  const named = (match?.ledger ?? [])
    .filter(({ file }) => sentence(file) !== file)
    .map(({ number }) => String(number));
  return named.length > 0
    ? [`The value is in the file name of delivery ${listed(named)}, which the ledger keeps.`]
    : [];
}

export async function doubtfulOrphans(derived: DerivedRows, orphans: string[]): Promise<string[]> {
  const lines = [];
  for (const table of orphans) {
    const columns = await derived.doubtfulColumns(table);
    if (columns.length > 0)
      lines.push(
        `${table} has the value in ${listed(columns)}, and no definition says whose it is. Delete the table with "millrace maintain --delete-orphans ${table}".`,
      );
  }
  return lines;
}

/** A branch may hold files that were dropped into it alone, so deleting it is left to its owner. */
export async function branchesWithRows({ project, lake }: Workspace): Promise<string[]> {
  return (await listBranches(project.dir))
    .filter((branch) => branch.lake === lake.store.location)
    .map(
      ({ name }) =>
        `The branch ${name} keeps what it computed or copied. Delete it with "millrace branch delete ${name}".`,
    );
}

export function similarRows(match: BronzeMatch | undefined, column: string): string[] {
  return match?.similar
    ? [
        `Left as they are: ${counted(match.similar, 'row')} whose ${column} has the value in other case or among other words.`,
      ]
    : [];
}

export function uncoveredRows(match: BronzeMatch | undefined): string[] {
  return match?.uncovered
    ? [
        `For ${counted(match.uncovered, 'key')}, a row that an erased one had replaced counts again. To remove all the rows of a key, erase by the key.`,
      ]
    : [];
}

export async function endedRollbacks({ lake }: Workspace, pipelines: string[]): Promise<string[]> {
  const lines = [];
  for (const pipeline of pipelines)
    if ((await currentRelease(lake, pipeline))?.restores !== undefined)
      lines.push(
        `Erasing ends the rollback of ${pipeline}, and releases its latest data. Retract any file that it was holding back.`,
      );
  return lines;
}

export function outOfReach(
  { lake }: Workspace,
  graph: Graph,
  feed: Feed,
  reached: string[],
  derived: DerivedRows,
): string[] {
  const copies = graph.pipelines
    .flatMap(({ nodes }) => nodes)
    .filter((node) => node.kind === 'job' && node.job.sink.path !== undefined && reached.includes(node.table))
    .map(({ table }) => table);
  const accumulating = derived.tables.filter((table) => graph.owners.get(table)?.table === table);
  return [
    accumulating.length > 0 &&
      `Totals, hashes and other values that were computed from the rows stay in ${listed(accumulating, 20)}. "millrace run --reset TABLE" starts one afresh.`,
    copies.length > 0 &&
      `The outside copies of ${listed(copies, 20)} keep the rows, at least in old versions.`,
    isRemote(feed.newest) &&
      `${feed.name} is read from another system. Erase the rows there, or a later poll brings them back.`,
    !lake.store.localPath &&
      'Soft-deleted blobs, blob versions and snapshots last as long as the storage account keeps them.',
    'Backups and other copies of the lake, branches in other checkouts, exports, Power BI imports, and alerts that were already sent are not changed.',
  ].filter((line) => typeof line === 'string');
}
