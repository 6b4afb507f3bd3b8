import { WorkError } from '../../base/errors.ts';
import { fingerprint } from '../../base/fingerprint.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import type { Graph } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import { emptyRelation, type Query, type Relation } from '../../engine/engine.ts';
import type { Lake } from '../../lake/lake.ts';
import { pinnedInMemory, pinnedSnapshot } from '../../lake/pinned.ts';
import { currentRelease } from '../../lake/releases.ts';
import type { Run } from '../../lake/run.ts';
import {
  type Pin,
  type Pins,
  pinOf,
  relationOf,
  stateOf,
  type TableContents,
} from '../../lake/table-state.ts';

/** The tables as one run sees them. The first look at a table fixes its version for the rest of the run. */
export class Inputs {
  /** Views that are written but not yet committed. */
  readonly drafts = new Map<string, TableContents>();

  constructor(
    private readonly lake: Lake,
    private readonly graph: Graph,
    private readonly run: Run,
  ) {}

  async pin(table: string): Promise<Pin | null> {
    const { pins, pipeline } = this.run;
    const owner = this.graph.owners.get(table)?.pipeline ?? pipeline;
    if (pins[table] === undefined)
      await (owner === pipeline ? this.pinLatest(table) : this.pinRelease(owner, table));
    return pins[table] ?? null;
  }

  /** The audit is left out: it never makes anything stale. */
  async pins(tables: readonly string[]): Promise<Pins> {
    const pins: Pins = {};
    for (const table of tables) if (table !== AUDIT_TABLE) pins[table] = await this.pin(table);
    return pins;
  }

  /** Stands for the columns of those tables that have had no data. They come from a definition, which no pin shows. */
  emptyColumns(pins: Pins): string | undefined {
    const empty = Object.keys(pins).filter((table) => !pins[table]);
    return empty.length > 0 ? fingerprint(empty.map((table) => this.graph.columnsOf(table))) : undefined;
  }

  async snapshot(table: string): Promise<Snapshot | undefined> {
    if (table === AUDIT_TABLE) return this.lake.table(table).latest();
    const pin = await this.pin(table);
    return pin ? pinnedSnapshot(this.lake, table, pin) : undefined;
  }

  /** The pinned version, for what it records and never for its rows: storage is not asked whether it is still kept. */
  async recorded(table: string): Promise<Snapshot | undefined> {
    const pin = await this.pin(table);
    return (pin && pinnedInMemory(this.lake, table, pin)) ?? this.snapshot(table);
  }

  /** The size of a table that the run has already met, or else 0. It fixes no version and makes no request. */
  knownBytes(table: string): number {
    const pin = this.run.pins[table];
    const files = (pin && pinnedInMemory(this.lake, table, pin)?.files) ?? [];
    return files.reduce((sum, { size }) => sum + size, 0);
  }

  async relation(table: string, version?: number): Promise<Relation> {
    const draft = this.drafts.get(table);
    if (draft) return relationOf(table, draft);
    const snapshot = await (version === undefined
      ? this.snapshot(table)
      : this.lake.table(table).at(version));
    if (snapshot) {
      const retracted = stateOf(snapshot).ledger?.retracted ?? [];
      return {
        ...relationOf(table, snapshot),
        where: retracted.length > 0 ? `_delivery NOT IN (${retracted})` : undefined,
      };
    }
    const columns = this.graph.columnsOf(table);
    if (!columns)
      throw new WorkError(
        `${table} has had no data, and its source declares no fields, so its columns are unknown.`,
      );
    return emptyRelation(columns);
  }

  /** A query over some of the project's tables, and over `local` rows. */
  async query(sql: string, tables: readonly string[], local: Record<string, Relation> = {}): Promise<Query> {
    const relations = { ...local };
    for (const table of tables) relations[table] = await this.relation(table);
    return { sql, tables: relations, asOf: this.run.asOf };
  }

  private async pinLatest(table: string): Promise<void> {
    const latest = await this.lake.table(table).latest();
    // Here and below, another worker may have looked meanwhile. The first answer stands.
    if (this.run.pins[table] === undefined) this.run.pins[table] = pinOf(latest);
  }

  /** Another pipeline's tables are read through its release, all from the same one. */
  private async pinRelease(pipeline: string, wanted: string): Promise<void> {
    const release = await currentRelease(this.lake, pipeline);
    if (this.run.pins[wanted] !== undefined) return;
    for (const [table, owner] of this.graph.owners) {
      if (owner.pipeline !== pipeline) continue;
      const pin = release?.tables[table];
      this.run.pins[table] = pin ? { ...pin, release: release.number, pipeline } : null;
      // A table that is new to its pipeline, or has moved there, is not empty: it has yet to be released.
      if (pin === undefined) this.run.stopped[table] ??= 'waiting';
    }
  }
}
