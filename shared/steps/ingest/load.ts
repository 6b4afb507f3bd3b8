import { rm } from 'node:fs/promises';
import { fingerprint } from '../../base/fingerprint.ts';
import { type Environment, readSettings, resourceSettings } from '../../base/settings.ts';
import { listed } from '../../base/wording.ts';
import type { Feed } from '../../catalog/feed.ts';
import { isWholeTable } from '../../catalog/source.ts';
import type { Snapshot } from '../../delta/table.ts';
import { commitBronze } from '../../lake/bronze.ts';
import { type Delivery, isInBronze, isLoaded, isPolled } from '../../lake/ledger.ts';
import { deleteReceipt } from '../../lake/receipts.ts';
import { discard, filesNotIn } from '../../lake/table-state.ts';
import type { RunContext } from '../context.ts';
import { type Arrival, hasSameBytes } from './arrivals.ts';
import { BronzeRows } from './bronze-rows.ts';
import { detectCorrection } from './corrections.ts';
import { contentOf, type StatusChange, statusChanges } from './delivery-statuses.ts';
import { type IngestTask, parserOf } from './plan-ingest.ts';
import {
  type DeliveryHeader,
  type DeliveryRead,
  readDelivery,
  refusalBySize,
  unreadRecord,
} from './read-delivery.ts';
import { onlyRepeats } from './repeated-poll.ts';
import { rereadFromBronze } from './reread-from-bronze.ts';

/** What a load reports. */
export interface LoadReport {
  rows: number;
  warnings: string[];
  refusals: string[];
  /** Deliveries that did not fit this machine. */
  tooLarge: Delivery[];
  /** Touched files whose bytes turned out to be new. */
  changed: Arrival[];
}

/** Stands for the limits that decide whether a file fits this machine. */
export function machineOf(env: Environment): string {
  const { MILLRACE_MEMORY_MB, MILLRACE_SCRATCH_MB, MILLRACE_THREADS } = readSettings(resourceSettings, env);
  return fingerprint([MILLRACE_MEMORY_MB, MILLRACE_SCRATCH_MB, MILLRACE_THREADS]);
}

/** One commit to a bronze table in the making: files are read one by one, and then recorded together. */
export class BronzeLoad {
  readonly report: LoadReport = { rows: 0, warnings: [], refusals: [], tooLarge: [], changed: [] };
  private readonly ledger: Delivery[];
  private readonly records = new Map<number, Delivery>();
  private readonly rows: BronzeRows;
  private readonly gone: string[] = [];
  private readonly usedReceipts: string[] = [];

  constructor(
    private readonly context: RunContext,
    private readonly feed: Feed,
    private readonly base: Snapshot | undefined,
    ledger: Delivery[],
  ) {
    this.ledger = [...ledger];
    this.rows = new BronzeRows(context.workspace, feed, base);
  }

  get isEmpty(): boolean {
    return this.records.size === 0;
  }

  /** The ledger as this load leaves it. */
  get deliveries(): Delivery[] {
    return this.ledger;
  }

  async take(tasks: IngestTask[]): Promise<void> {
    for (const task of tasks) {
      if (task.kind === 'compare') await this.compare(task.arrival, task.delivery);
      if (task.kind === 'new') await this.takeNew(task.arrival);
      if (task.kind === 'again') await this.takeAgain(task.delivery, task.arrival);
    }
    // In the same commit, or a grown file and its earlier part would both count for a moment.
    for (;;) {
      const changes = statusChanges(this.feed, this.ledger);
      if (changes.length === 0) break;
      // Rows are copied before any are removed: a delivery may get its rows from the one that now repeats it.
      for (const change of changes) if (change.status !== 'duplicate') await this.changeStatus(change);
      await this.rows.contents();
      for (const change of changes) if (change.status === 'duplicate') await this.changeStatus(change);
    }
  }

  /** The commit point. Gives nothing if another writer came first. */
  async commit(): Promise<Snapshot | undefined> {
    const { lake, run } = this.context;
    const { base, feed } = this;
    const records = [...this.records.values()];
    const contents = await this.rows.contents();
    const snapshot = await commitBronze(lake, feed.bronze, base, {
      contents,
      records,
      operation: 'WRITE',
      info: {
        runId: run.id,
        pipeline: run.pipeline,
        why: `took in ${listed(records.map(({ file }) => file))}`,
      },
    });
    if (snapshot) await Promise.all(this.usedReceipts.map((id) => deleteReceipt(lake, feed, id)));
    else await discard(lake, feed.bronze, filesNotIn(contents.files, base?.files));
    if (this.gone.length > 0) {
      this.report.warnings.push(
        `No longer kept, so typed from bronze but not parsed again under the changed definition: ${listed(this.gone, 50)}.`,
      );
    }
    return snapshot;
  }

  private async compare(arrival: Arrival, last: Delivery): Promise<void> {
    this.context.workspace.progress(`${this.feed.bronze}: comparing ${arrival.file}`);
    if (!(await hasSameBytes(arrival))) return void this.report.changed.push(arrival);
    // Recording the new ETag spares every later run the hashing.
    this.record({ ...last, etag: arrival.etag }, arrival);
  }

  private async takeNew(arrival: Arrival): Promise<void> {
    const { workspace, lake } = this.context;
    const { file, rawPath = file, etag, size, receipt } = arrival;
    const last = this.ledger.at(-1);
    const time = Math.max(lake.clock().getTime(), last ? Date.parse(last.recordedAt) + 1 : 0);
    const read = await this.read(arrival, {
      number: (last?.number ?? 0) + 1,
      file,
      path: rawPath === file ? undefined : rawPath,
      etag,
      receipt: receipt?.kind === 'drop' ? receipt.id : undefined,
      size,
      recordedAt: new Date(time).toISOString(),
      parser: parserOf(this.feed),
      isSnapshot: isPolled(arrival) ? isWholeTable(this.feed.newest) : undefined,
    });
    // A file that changed while it was read comes again, under its new ETag.
    if (!read) return;
    const { overlaps } = arrival;
    if (overlaps && (await onlyRepeats(workspace, this.feed, await this.rows.contents(), overlaps, read)))
      return rm(read.parquet ?? '', { force: true });
    if (arrival.warning && isLoaded(read.delivery)) read.delivery.warnings.push(arrival.warning);
    const earlier = [...this.ledger];
    await this.store(read, arrival);
    let { delivery } = read;
    if (isLoaded(delivery) && arrival.rawPath && earlier.some((other) => other.file === file)) {
      const resend = await detectCorrection(
        workspace,
        this.feed,
        await this.rows.contents(),
        earlier,
        delivery,
      );
      delivery = { ...delivery, ...resend };
      this.record(delivery);
    }
    this.tell(delivery);
  }

  private async takeAgain(earlier: Delivery, arrival: Arrival | undefined): Promise<void> {
    const slot = { ...headerOf(earlier), parser: parserOf(this.feed) };
    const read = arrival && (await this.read(arrival, slot));
    if (read && !(isInBronze(earlier) && ['refused', 'deferred'].includes(read.delivery.status))) {
      if (isInBronze(earlier)) this.rows.remove(earlier);
      await this.store(read);
      return this.tell(read.delivery);
    }
    if (!isInBronze(earlier)) return this.record({ ...earlier, parser: slot.parser });
    if (read?.delivery.status === 'deferred') {
      this.tell(read.delivery);
      return this.record({ ...earlier, tooLargeFor: machineOf(this.context.workspace.env) });
    }
    // Its rows stay in bronze although they may stop counting, since the next definition may take them again.
    const verdict = read
      ? { status: read.delivery.status, reason: read.delivery.reason }
      : await rereadFromBronze(this.context.workspace, this.feed, await this.rows.contents(), earlier);
    const delivery = { ...earlier, ...verdict, parser: slot.parser, tooLargeFor: undefined };
    if (isLoaded(delivery)) this.gone.push(delivery.file);
    else {
      delivery.reason +=
        ' Bronze keeps its rows as they were read before, and they count again once the definition fits.';
      this.tell(delivery);
    }
    this.record(delivery);
  }

  private async changeStatus({ delivery, status, reason }: StatusChange): Promise<void> {
    const { file, sha256, number } = delivery;
    if (status === 'duplicate') {
      this.rows.remove(delivery);
      this.record({ ...unreadRecord(headerOf(delivery), sha256), status, reason });
      return this.tell(this.ledger[number - 1] as Delivery);
    }
    if (status === 'replaced')
      this.report.warnings.push(`${file}: it has grown, and replaces delivery ${number}.`);
    if (isInBronze(delivery)) return this.record({ ...delivery, status, reason });

    const twin = this.ledger.find(
      (other) => isInBronze(other) && contentOf(this.feed, other) === contentOf(this.feed, delivery),
    ) as Delivery;
    await this.rows.addCopy(twin, delivery);
    const copy = { ...twin, ...headerOf(delivery), parser: twin.parser, retractedAt: undefined };
    this.record(twin.status === 'refused' ? copy : { ...copy, status, reason });
    if (twin.status === 'refused') return this.tell(copy);
    this.report.rows += twin.rows;
    this.report.warnings.push(
      `${file}: it has the bytes of ${twin.file}, but is no longer a duplicate, and is loaded.`,
    );
  }

  private async read(arrival: Arrival, slot: DeliveryHeader): Promise<DeliveryRead | undefined> {
    const { workspace } = this.context;
    const { feed, ledger } = this;
    return (
      // The size limit holds for each of a folder's parts.
      (arrival.folder ? undefined : refusalBySize(slot)) ??
      arrival.open(async (path, folder) => {
        workspace.progress(`${feed.bronze}: reading ${slot.file}`);
        const { duckdb } = await workspace.embedded();
        const { disk } = workspace.lake.files;
        return readDelivery({ duckdb, feed, ledger, known: this.rows.cells, disk }, slot, path, folder);
      })
    );
  }

  private async store({ delivery, parquet, staged }: DeliveryRead, arrival?: Arrival): Promise<void> {
    if (parquet) await this.rows.add(delivery, parquet);
    if (staged) await this.rows.addStaged(delivery, staged);
    this.report.rows += delivery.rows;
    const tooLargeFor = delivery.status === 'deferred' ? machineOf(this.context.workspace.env) : undefined;
    this.record({ ...delivery, tooLargeFor }, arrival);
  }

  private tell(delivery: Delivery): void {
    const { file, status, reason, warnings } = delivery;
    if (status === 'deferred') this.report.tooLarge.push(delivery);
    else if (status === 'refused') this.report.refusals.push(`${file} was refused. ${reason}`);
    else if (status === 'duplicate') this.report.warnings.push(`${file}: a duplicate, not loaded. ${reason}`);
    else this.report.warnings.push(...warnings.map((warning) => `${file}: ${warning}`));
  }

  private record(delivery: Delivery, arrival?: Arrival): void {
    // Deliveries are numbered from 1, with no gaps.
    this.ledger[delivery.number - 1] = delivery;
    this.records.set(delivery.number, delivery);
    this.rows.addCells(delivery.columns.map(({ column }) => column));
    if (arrival?.receipt) this.usedReceipts.push(arrival.receipt.id);
  }
}

/** All of a record that stays the same however its file is read. */
function headerOf(delivery: Delivery): DeliveryHeader {
  const { number, file, path, etag, receipt, size, recordedAt, parser, grewFrom, corrects, parts } = delivery;
  return { number, file, path, etag, receipt, size, recordedAt, parser, grewFrom, corrects, parts };
}
