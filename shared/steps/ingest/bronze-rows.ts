import { rm, stat } from 'node:fs/promises';
import { findColumn } from '../../base/columns.ts';
import { literal, names } from '../../base/quote.ts';
import type { Feed } from '../../catalog/feed.ts';
import { type DataFile, newDataFilePath } from '../../delta/data-file.ts';
import type { Snapshot } from '../../delta/table.ts';
import type { StagedRows } from '../../intake/files/read-file.ts';
import { tableRoot } from '../../lake/lake.ts';
import { type Delivery, deliveryFilter, filesOfDeliveries } from '../../lake/ledger.ts';
import { bronzeColumns } from '../../lake/platform-columns.ts';
import { filesNotIn, relationOf, type TableContents } from '../../lake/table-state.ts';
import type { Workspace } from '../../workspace.ts';

/** The rows of a bronze table's next version, while it is being put together. */
export class BronzeRows {
  /** The names of its cell columns. */
  readonly cells: string[];
  private files: DataFile[];
  /** Deliveries whose rows in `files` are to go. Removing may rewrite a file, so it is done for many at once. */
  private removed: number[] = [];
  private added: DataFile[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly feed: Feed,
    base: Snapshot | undefined,
  ) {
    const own = bronzeColumns([]);
    this.files = base?.files ?? [];
    this.cells = (base?.columns ?? []).filter(({ name }) => !findColumn(own, name)).map(({ name }) => name);
    this.addCells(feed.fields.map(({ name }) => name));
  }

  addCells(names: string[]): void {
    const known = new Set(this.cells.map((name) => name.toLowerCase()));
    this.cells.push(...names.filter((name) => !known.has(name.toLowerCase())));
  }

  /** Takes over a scratch file that holds one delivery's rows. */
  async add({ number, rows }: Delivery, parquet: string): Promise<void> {
    if (rows === 0) return rm(parquet);
    const stats = { _delivery: { min: String(number), max: String(number), nulls: 0 } };
    const size = (await stat(parquet)).size;
    const file = { path: newDataFilePath(), size, rows, partitionValues: {}, stats };
    await this.workspace.lake.files.adopt(parquet, `${tableRoot(this.feed.bronze)}/${file.path}`);
    this.added.push(file);
  }

  /** Takes over the rows of a delivery that was read in parts. Each is uploaded before the next is written. */
  async addStaged(delivery: Delivery, staged: StagedRows): Promise<void> {
    try {
      for await (const { parquet, rows } of staged.files()) await this.add({ ...delivery, rows }, parquet);
    } finally {
      await staged.remove();
    }
  }

  /** Gives a delivery the rows of another with the same bytes, so that it needs no raw file. */
  async addCopy(from: Delivery, { number, file, recordedAt }: Delivery): Promise<void> {
    const sql = `
      SELECT ${names(this.cells)}, ${literal(file, 'string')} AS _file, _line, ${literal(String(number), 'long')} AS _delivery,
        ${literal(recordedAt, 'timestamp')} AS _ingested_at, _error, _extra
      FROM stored WHERE _delivery = ${from.number}`;
    const holding = filesOfDeliveries((await this.contents()).files, [from.number]);
    this.added.push(...(await this.write(sql, holding)));
  }

  /** Removes the rows that a delivery had when `contents` was last called. */
  remove({ number }: Delivery): void {
    this.removed.push(number);
  }

  /** The table as it would now be committed. */
  async contents(): Promise<TableContents> {
    const removed = [...new Set(this.removed)].sort((a, b) => a - b);
    const holding = filesOfDeliveries(this.files, removed);
    // Compaction may have put the rows among others.
    const mixed = holding.filter(
      ({ stats: { _delivery } }) => !_delivery?.min || _delivery.min !== _delivery.max,
    );
    const rest = await this.write(`SELECT * FROM stored WHERE NOT (${deliveryFilter(removed)})`, mixed);
    this.files = [...filesNotIn(this.files, holding), ...rest, ...this.added];
    [this.removed, this.added] = [[], []];
    return { columns: bronzeColumns(this.cells), partitionBy: [], files: this.files };
  }

  private async write(sql: string, files: DataFile[]): Promise<DataFile[]> {
    if (files.length === 0) return [];
    const { engine } = await this.workspace.embedded();
    const stored = relationOf(this.feed.bronze, { columns: bronzeColumns(this.cells), files });
    return (await engine.write({ sql, tables: { stored } }, { root: tableRoot(this.feed.bronze) })).files;
  }
}
