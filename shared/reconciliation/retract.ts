import { posix } from 'node:path';
import { NotFoundError, UsageError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import type { Feed } from '../catalog/feed.ts';
import type { Graph, PipelineGraph } from '../compiler/graph.ts';
import { commitBronze } from '../lake/bronze.ts';
import type { Lake } from '../lake/lake.ts';
import { type LandedFile, landedFiles, landingFolder } from '../lake/landing.ts';
import { type Delivery, isInBronze, isLoaded, readLedger } from '../lake/ledger.ts';
import { statusChanges } from '../steps/ingest/delivery-statuses.ts';

export interface Retraction {
  delivery: Delivery;
  /** False if it had been retracted before. */
  isNew: boolean;
  /** The deliveries of the same name that are still loaded. */
  others: number[];
  /** Copies, and earlier parts of a grown file, that count again now that it does not. */
  returning: Delivery[];
}

/**
 * Records that a delivery no longer counts. Its rows stay in bronze, and the next run takes them out of all else.
 * Without a number it is the name's latest, and never the one before that: not if the latest is retracted
 * already, as when the command is repeated after a crash, nor if it was refused or has not been taken in.
 */
export async function retractDelivery(
  lake: Lake,
  feed: Feed,
  file: string,
  number?: number,
): Promise<Retraction> {
  for (;;) {
    const base = await lake.table(feed.bronze).latest();
    const ledger = await readLedger(lake, base);
    const [waiting] = number === undefined ? await waitingFiles(lake, feed, ledger, file) : [];
    if (waiting) {
      throw new UsageError(
        `${waiting.path} has not been taken in, so nothing was retracted. Delete it from landing, or name an earlier delivery with --delivery N.`,
      );
    }
    const named = deliveriesNamed(feed, ledger, file);
    const chosen = choose(named, number);
    const records = chosen
      .filter(({ status }) => status !== 'retracted')
      .map(
        (each): Delivery => ({
          ...each,
          status: 'retracted',
          reason: undefined,
          retractedAt: lake.clock().toISOString(),
        }),
      );
    const after = ledger.map((each) => records.find((record) => record.number === each.number) ?? each);
    const retraction = {
      delivery: after[(chosen[0] as Delivery).number - 1] as Delivery,
      isNew: records.length > 0,
      others: named.filter((each) => isLoaded(each) && !chosen.includes(each)).map((each) => each.number),
      returning: statusChanges(feed, after).flatMap(({ delivery, status }) =>
        status === 'loaded' ? delivery : [],
      ),
    };
    if (!base || records.length === 0) return retraction;
    const info = { why: `retracted ${retraction.delivery.file}` };
    if (await commitBronze(lake, feed.bronze, base, { contents: base, records, operation: 'RETRACT', info }))
      return retraction;
  }
}

/** The landed files of this name that are not in the ledger yet. */
export async function waitingFiles(
  lake: Lake,
  feed: Feed,
  ledger: Delivery[],
  given: string,
): Promise<LandedFile[]> {
  const waiting = (await landedFiles(lake, feed, ledger)).filter(({ state }) => state !== 'known');
  const wanted = resolveName(feed, [...ledger, ...waiting], given);
  return waiting.filter(({ file }) => file === wanted);
}

/** A file is named as `status` shows it, as `drop` printed it, or as `drop` was given it. */
function resolveName(feed: Feed, files: { file: string }[], given: string): string | undefined {
  const path = given.replaceAll('\\', '/');
  const known = new Set(files.map(({ file }) => file));
  // Where landing has subfolders, a mistyped folder must not fall back on another file of that name.
  const isFlat = files.every(({ file }) => !file.includes('/'));
  const spellings = [given, path.split(landingFolder(feed))[1], isFlat ? posix.basename(path) : undefined];
  return spellings.find((spelling) => spelling && known.has(spelling));
}

function deliveriesNamed(feed: Feed, ledger: Delivery[], given: string): Delivery[] {
  // The path of a queued file names that one delivery, though others share its name.
  const queued = ledger.filter(({ path }) => path && `/${given.replaceAll('\\', '/')}`.endsWith(`/${path}`));
  if (queued.length > 0) return queued;
  const wanted = resolveName(feed, ledger, given);
  if (wanted) return ledger.filter(({ file }) => file === wanted);
  const known = [...new Set(ledger.map(({ file }) => file))];
  throw new NotFoundError(`${feed.name} has taken in no file "${given}". ${suggest(given, known)}`);
}

/** The delivery that is meant, followed by its repeats under the same name, which would otherwise take its place. */
function choose(named: Delivery[], number: number | undefined): Delivery[] {
  const meant = named.findLast((each) => number === undefined || each.number === number);
  if (!meant) {
    const numbers = named.map((each) => each.number).join(', ');
    throw new NotFoundError(`Delivery ${number} is not ${named[0]?.file}. That file came as ${numbers}.`);
  }
  const twins = named.filter(({ sha256 }) => sha256 === meant.sha256);
  const isRepeat = meant.status === 'duplicate' && number === undefined;
  const first = isRepeat ? twins.findLast(({ status }) => status !== 'duplicate') : meant;
  if (!first) {
    throw new UsageError(
      `${meant.file} is a duplicate, so it has no rows to retract. ${meant.reason} To keep it from ever taking that file's place, add --delivery ${meant.number}.`,
    );
  }
  if (!isInBronze(first) && (first.status === 'refused' || first.status === 'deferred')) {
    const earlier = named.findLast(isLoaded);
    throw new UsageError(
      `${first.file} (delivery ${first.number}) ${first.status === 'refused' ? 'was refused' : 'could not be read'}, so it has no rows to retract. ` +
        `${first.reason} Delete it from landing if it must never be loaded.` +
        (earlier ? ` To retract the earlier file of that name, add --delivery ${earlier.number}.` : ''),
    );
  }
  const later = twins.filter((each) => each.number > first.number);
  const end = later.findIndex(({ status }) => status !== 'duplicate');
  return [first, ...(end < 0 ? later : later.slice(0, end))];
}

/** A source's pipeline and all that read it, in running order; and their tables that keep what they were once given. */
export function downstreamOf(graph: Graph, feed: Feed): { pipelines: string[]; accumulating: string[] } {
  const reached: PipelineGraph[] = [];
  for (const each of graph.pipelines) {
    const reads = reached.some(({ pipeline }) => each.upstream.includes(pipeline.name));
    if (reads || each.pipeline.name === feed.pipeline) reached.push(each);
  }
  const touched = new Set([feed.bronze]);
  const accumulating: string[] = [];
  for (const node of reached.flatMap(({ nodes }) => nodes)) {
    if (!node.rows.tables.some((table) => touched.has(table))) continue;
    touched.add(node.table).add(node.companion ?? node.table);
    if (node.kind === 'job' && node.job.sink.mode !== 'overwrite') accumulating.push(node.table);
  }
  return { pipelines: reached.map(({ pipeline }) => pipeline.name), accumulating };
}
