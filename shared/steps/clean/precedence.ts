import { name } from '../../base/quote.ts';
import { isIncremental } from '../../catalog/remote-config.ts';
import type { Source } from '../../catalog/source.ts';
import { type Delivery, isLoaded } from '../../lake/ledger.ts';
import { withArrivedFields } from '../../quality/validate-rows.ts';

/** A source, with the deliveries that rank in the place of an earlier one which they correct. */
export type RankedSource = Source & {
  corrections?: Pick<Delivery, 'number' | 'corrects'>[];
  /** The last snapshot of a source that is now incremental. It replaced every delivery before it. */
  lastSnapshot?: number | undefined;
};

/** A source as its ledger completes it. Deliveries that do not count add no column, unless there is no other. */
export function rankedSource(source: Source, ledger: Delivery[]): RankedSource {
  const loaded = ledger.filter(isLoaded);
  const corrections = loaded.filter(({ corrects }) => corrects !== undefined);
  const snapshot = isIncremental(source) ? loaded.findLast(({ isSnapshot }) => isSnapshot) : undefined;
  return {
    ...withArrivedFields(source, loaded.length > 0 ? loaded : ledger),
    corrections,
    lastSnapshot: snapshot?.number,
  };
}

/** The order of rows that share a key, the winner first. Where each file is the whole table, a later file always wins. */
export function precedence({ mode, sequenceBy, corrections = [] }: RankedSource): string {
  const sequence = sequenceBy ? [`${name(sequenceBy)} DESC NULLS LAST`] : [];
  const places = corrections.map(({ number, corrects }) => `WHEN _delivery = ${number} THEN ${corrects}`);
  const place = places.length > 0 ? [`CASE ${places.join(' ')} ELSE _delivery END DESC`] : [];
  const order =
    mode === 'upsert' ? [...sequence, ...place, '_delivery DESC'] : ['_delivery DESC', ...sequence];
  return [...order, '_line DESC'].join(', ');
}
