import { rm, stat } from 'node:fs/promises';
import { findColumn } from '../../base/columns.ts';
import { listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { type DataFile, newDataFilePath } from '../../delta/data-file.ts';
import type { Snapshot } from '../../delta/table.ts';
import { commitBronze } from '../../lake/bronze.ts';
import { tableRoot } from '../../lake/lake.ts';
import { type Delivery, deliveryFilter, filesOfDeliveries } from '../../lake/ledger.ts';
import { bronzeColumns } from '../../lake/platform-columns.ts';
import { discard, filesNotIn, relationOf } from '../../lake/table-state.ts';
import type { RunContext } from '../context.ts';
import { type IngestTask, parserOf } from './plan-ingest.ts';
import { type DeliveryHeader, readDelivery } from './read-delivery.ts';

/** What a load has to tell. */
export interface LoadReport {
  rows: number;
  warnings: string[];
  refusals: string[];
}

/** One commit to a bronze table in the making: files are read one by one, and then recorded together. */
export class BronzeLoad {
  readonly report: LoadReport = { rows: 0, warnings: [], refusals: [] };
  private readonly ledger: Delivery[];
  private readonly records: Delivery[] = [];
  private readonly cells: string[];
  private readonly added: DataFile[] = [];
  private readonly reread: number[] = [];
  private readonly gone: string[] = [];

  constructor(
    private readonly context: RunContext,
    private readonly feed: Feed,
    private readonly base: Snapshot | undefined,
    ledger: Delivery[],
  ) {
    this.ledger = [...ledger];
    const own = bronzeColumns([]);
    this.cells = (base?.columns ?? []).filter(({ name }) => !findColumn(own, name)).map(({ name }) => name);
    this.addCells(feed.fields.map(({ name }) => name));
  }

  get isEmpty(): boolean {
    return this.records.length === 0;
  }

  async take(task: IngestTask): Promise<void> {
    const { workspace } = this.context;
    const { feed, ledger } = this;
    const slot = this.slotOf(task);
    const earlier = task.kind === 'again' ? task.delivery : undefined;
    const read = await task.arrival?.open(async (path) => {
      workspace.progress(`${feed.bronze}: reading ${slot.file}`);
      const { duckdb } = await workspace.embedded();
      return readDelivery({ duckdb, feed, ledger, known: this.cells }, slot, path);
    });
    if (!read) {
      // A new file that changed while it was read comes again, under its new ETag.
      if (earlier) this.record({ ...earlier, parser: slot.parser });
      if (earlier?.status === 'loaded') this.gone.push(slot.file);
      return;
    }

    const { delivery, parquet } = read;
    const notes =
      delivery.status === 'duplicate' ? [`a duplicate, not loaded. ${delivery.reason}`] : delivery.warnings;
    this.report.warnings.push(...notes.map((note) => `${slot.file}: ${note}`));
    if (delivery.status === 'refused' && earlier?.status === 'loaded') {
      this.report.refusals.push(
        `${slot.file} cannot be read under the changed definition, and keeps its rows as they were read before. ${delivery.reason}`,
      );
      return this.record({ ...earlier, parser: slot.parser });
    }
    if (delivery.status === 'refused')
      this.report.refusals.push(`${slot.file} was refused. ${delivery.reason}`);
    if (earlier?.status === 'loaded') this.reread.push(delivery.number);
    if (parquet) await this.store(delivery, parquet);
    this.record(delivery);
  }

  /** The commit point. Gives nothing if another writer came first. */
  async commit(): Promise<Snapshot | undefined> {
    const { lake, run } = this.context;
    const { base, feed, records } = this;
    const files = [...(await this.withoutReread()), ...this.added];
    const snapshot = await commitBronze(lake, feed.bronze, base, {
      contents: { columns: bronzeColumns(this.cells), partitionBy: [], files },
      records,
      operation: 'WRITE',
      info: {
        runId: run.id,
        pipeline: run.pipeline,
        why: `took in ${listed(records.map(({ file }) => file))}`,
      },
    });
    if (!snapshot) await discard(lake, feed.bronze, filesNotIn(files, base?.files));
    if (this.gone.length > 0) {
      this.report.warnings.push(
        `No longer kept, so not read again under the changed definition: ${listed(this.gone, 50)}.`,
      );
    }
    return snapshot;
  }

  private slotOf(task: IngestTask): DeliveryHeader {
    const parser = parserOf(this.feed);
    const { file, etag, size } = task.kind === 'new' ? task.arrival : task.delivery;
    if (task.kind === 'again')
      return { file, etag, size, parser, number: task.delivery.number, recordedAt: task.delivery.recordedAt };
    const last = this.ledger.at(-1);
    const time = Math.max(this.context.lake.clock().getTime(), last ? Date.parse(last.recordedAt) + 1 : 0);
    return {
      file,
      etag,
      size,
      parser,
      number: (last?.number ?? 0) + 1,
      recordedAt: new Date(time).toISOString(),
    };
  }

  private record(delivery: Delivery): void {
    // Deliveries are numbered from 1, with no gaps.
    this.ledger[delivery.number - 1] = delivery;
    this.records.push(delivery);
    this.addCells(delivery.columns.map(({ column }) => column));
  }

  private addCells(names: string[]): void {
    const known = new Set(this.cells.map((name) => name.toLowerCase()));
    this.cells.push(...names.filter((name) => !known.has(name.toLowerCase())));
  }

  private async store({ number, rows }: Delivery, parquet: string): Promise<void> {
    if (rows === 0) return rm(parquet);
    const stats = { _delivery: { min: String(number), max: String(number), nulls: 0 } };
    const file = {
      path: newDataFilePath(),
      size: (await stat(parquet)).size,
      rows,
      partitionValues: {},
      stats,
    };
    await this.context.lake.files.adopt(parquet, `${tableRoot(this.feed.bronze)}/${file.path}`);
    this.added.push(file);
    this.report.rows += rows;
  }

  /** Bronze's files, less the rows that were read again. Compaction may have put those among others. */
  private async withoutReread(): Promise<DataFile[]> {
    const { base, feed, reread } = this;
    if (!base || reread.length === 0) return base?.files ?? [];
    const holding = filesOfDeliveries(base.files, reread);
    const mixed = holding.filter(
      ({ stats: { _delivery } }) => !_delivery?.min || _delivery.min !== _delivery.max,
    );
    const { engine } = await this.context.workspace.embedded();
    const { files } = await engine.write(
      {
        sql: `SELECT * FROM mixed WHERE NOT (${deliveryFilter(reread)})`,
        tables: { mixed: relationOf(feed.bronze, { ...base, files: mixed }) },
      },
      { root: base.root },
    );
    return [...filesNotIn(base.files, holding), ...files];
  }
}
