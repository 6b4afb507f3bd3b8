import type { SourceNode } from '../../compiler/graph.ts';
import type { Snapshot } from '../../delta/table.ts';
import { type Delivery, isLoaded, readLedger } from '../../lake/ledger.ts';
import { stateOf } from '../../lake/table-state.ts';
import type { StepContext } from '../context.ts';
import { type RankedSource, rankedSource } from './precedence.ts';

/** What a source's tables are computed from. */
export interface SourceInputs {
  bronze: Snapshot;
  revision: number;
  /** The deliveries that count. */
  loaded: Delivery[];
  source: RankedSource;
  /** The other tables that its quarantining checks read. */
  referenceTables: string[];
}

export async function sourceInputs({ inputs, lake }: StepContext, node: SourceNode): Promise<SourceInputs> {
  const bronze = (await inputs.snapshot(node.feed.bronze)) as Snapshot;
  const ledger = await readLedger(lake, bronze);
  return {
    bronze,
    revision: stateOf(bronze).ledger?.revision ?? 0,
    loaded: ledger.filter(isLoaded),
    source: rankedSource(node.version.source, ledger),
    referenceTables: node.rows.tables.filter((table) => table !== node.feed.bronze),
  };
}
