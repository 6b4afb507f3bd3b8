import type { Column } from '../base/columns.ts';
import { NotFoundError, UsageError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import { findPipeline, type Project } from '../catalog/project.ts';
import { AUDIT_TABLE, isView } from '../catalog/table-name.ts';
import { type TableOwner, tableOwners } from '../catalog/table-owners.ts';
import type { Snapshot } from '../delta/table.ts';
import { auditColumns } from '../lake/platform-columns.ts';
import { currentRelease, type Release, readRelease, releaseNumbers } from '../lake/releases.ts';
import type { Workspace } from '../workspace.ts';
import { releasedSnapshot } from './released-snapshots.ts';

/** A table as a reader finds it. With no snapshot it has had no data yet. */
export interface ResolvedTable {
  columns: Column[];
  snapshot: Snapshot | undefined;
  /** The release that it was read through, if any. */
  release: Release | undefined;
}

const ownersOf = new WeakMap<Project, Map<string, TableOwner>>();

/** Finds tables for one query or request. All the views of a pipeline come from the same release. */
export class Reader {
  readonly owners: Map<string, TableOwner>;
  private readonly releases = new Map<string, Promise<Release | undefined>>();

  /** With `through`, every table is read as that release pins it. Without, views are, and the rest at their latest version. */
  constructor(
    readonly workspace: Workspace,
    private readonly through?: number | 'current',
  ) {
    this.owners = ownersOf.get(workspace.project) ?? tableOwners(workspace.project);
    ownersOf.set(workspace.project, this.owners);
  }

  async find(table: string): Promise<ResolvedTable> {
    const { lake, project } = this.workspace;
    if (table === AUDIT_TABLE)
      return { columns: auditColumns, snapshot: await lake.table(table).latest(), release: undefined };
    const pipeline = this.owners.get(table)?.pipeline;
    if (!pipeline) {
      // One who may read only views learns no other names from a misspelling.
      const known = [...this.owners.keys(), AUDIT_TABLE].filter((name) => !isView(table) || isView(name));
      throw new NotFoundError(`Unknown table "${table}". ${suggest(table, known)}`);
    }

    const isPinned = isView(table) || this.through !== undefined;
    const release = isPinned ? await this.release(pipeline) : undefined;
    const pin = release?.tables[table];
    if (pin === undefined && typeof this.through === 'number')
      throw new NotFoundError(`Release ${this.through} of ${pipeline} was made before ${table} existed.`);
    const snapshot = isPinned
      ? pin
        ? await releasedSnapshot(lake, table, pin)
        : undefined
      : await lake.table(table).latest();
    const columns =
      snapshot?.columns ?? (await this.workspace.graph(findPipeline(project, pipeline))).columnsOf(table);
    if (!columns) throw new NotFoundError(`${table} has had no data yet, and its source declares no fields.`);
    return { columns, snapshot, release };
  }

  private release(pipeline: string): Promise<Release | undefined> {
    const release = this.releases.get(pipeline) ?? this.readRelease(pipeline);
    this.releases.set(pipeline, release);
    return release;
  }

  private async readRelease(pipeline: string): Promise<Release | undefined> {
    const { through, workspace } = this;
    if (typeof through !== 'number') return currentRelease(workspace.lake, pipeline);
    const [other] = this.releases.keys();
    if (other)
      throw new UsageError(
        `Each pipeline numbers its own releases, and this reads both ${other} and ${pipeline}.`,
      );
    const release = await readRelease(workspace.lake, pipeline, through);
    if (release) return release;
    const kept = await releaseNumbers(workspace.lake, pipeline);
    const hint = kept.length > 0 ? `Those kept are ${kept[0]} to ${kept.at(-1)}.` : 'It has none yet.';
    throw new NotFoundError(`${pipeline} has no release ${through}. ${hint}`);
  }
}
