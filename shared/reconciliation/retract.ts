import { posix } from 'node:path';
import { NotFoundError, UsageError } from '../base/errors.ts';
import { suggest } from '../base/suggest.ts';
import type { Feed } from '../catalog/feed.ts';
import type { Graph, PipelineGraph } from '../compiler/graph.ts';
import { commitBronze } from '../lake/bronze.ts';
import type { Lake } from '../lake/lake.ts';
import { landingFolder } from '../lake/landing.ts';
import { type Delivery, isLoaded, readLedger } from '../lake/ledger.ts';

export interface Retraction {
  delivery: Delivery;
  /** False if it had been retracted before. */
  isNew: boolean;
  /** The deliveries of the same name that are still loaded. */
  others: number[];
}

/**
 * Records that a delivery no longer counts. Its rows stay in bronze, and the next run takes them out of all else.
 * Without a number it is the name's latest, even if that is retracted already: repeating the command after a
 * crash must not take the good delivery before it too.
 */
export async function retractDelivery(
  lake: Lake,
  feed: Feed,
  file: string,
  number?: number,
): Promise<Retraction> {
  for (;;) {
    const base = await lake.table(feed.bronze).latest();
    const named = deliveriesNamed(feed, await readLedger(lake, base), file);
    const chosen = choose(named, number);
    const others = named.filter((each) => isLoaded(each) && each !== chosen).map((each) => each.number);
    if (!base || chosen.status === 'retracted') return { delivery: chosen, isNew: false, others };
    const delivery: Delivery = { ...chosen, status: 'retracted' };
    const change = {
      contents: base,
      records: [delivery],
      operation: 'RETRACT',
      info: { why: `retracted ${delivery.file}` },
    };
    if (await commitBronze(lake, feed.bronze, base, change)) return { delivery, isNew: true, others };
  }
}

/** A file is named as `status` shows it, as `drop` printed it, or as `drop` was given it. */
function deliveriesNamed(feed: Feed, ledger: Delivery[], given: string): Delivery[] {
  const path = given.replaceAll('\\', '/');
  const known = [...new Set(ledger.map(({ file }) => file))];
  // Where landing has subfolders, a mistyped folder must not fall back on another file of that name.
  const isFlat = known.every((file) => !file.includes('/'));
  const wanted = [given, path.split(landingFolder(feed))[1], isFlat && posix.basename(path)].find(
    (spelling) => spelling && known.includes(spelling),
  );
  if (!wanted)
    throw new NotFoundError(`${feed.name} has taken in no file "${given}". ${suggest(given, known)}`);
  return ledger.filter(({ file }) => file === wanted);
}

function choose(named: Delivery[], number: number | undefined): Delivery {
  const candidates = named.filter((each) => number === undefined || each.number === number);
  const chosen = candidates.findLast(({ status }) => status === 'loaded' || status === 'retracted');
  if (chosen) return chosen;
  const unloaded = candidates.at(-1);
  if (!unloaded) {
    const numbers = named.map((each) => each.number).join(', ');
    throw new NotFoundError(`Delivery ${number} is not ${named[0]?.file}. That file came as ${numbers}.`);
  }
  const why = unloaded.status === 'refused' ? 'was refused' : 'is a duplicate';
  throw new UsageError(
    `${unloaded.file} ${why}, so it has no rows to retract. ${unloaded.reason} Delete it from landing if a changed definition must never load it.`,
  );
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
