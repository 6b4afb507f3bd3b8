import type { Column } from '../../base/columns.ts';
import { literalRows } from '../../base/quote.ts';
import { digestField } from '../../catalog/event-payload.ts';
import type { FeedVersion } from '../../catalog/feed.ts';
import type { LiteralRow } from '../../catalog/unit-test.ts';
import type { Locate } from '../../catalog/yaml-file.ts';
import type { QueryScope } from '../../compiler/query-scope.ts';
import type { Engine, Relation } from '../../engine/engine.ts';
import { digestOf } from '../../intake/events/digest.ts';
import type { Delivery } from '../../lake/ledger.ts';
import { bronzeColumns } from '../../lake/platform-columns.ts';
import { cleanOnce } from '../../steps/clean/clean-once.ts';
import { alignToColumns } from './literal-rows.ts';

const FILE = 'given';

/** The bronze table that a file with these rows would make. As under a header, the first row is line 2. */
export function bronzeFixture(
  engine: Engine,
  fields: Column[],
  { rows, locate, at }: { rows: LiteralRow[]; locate: Locate; at: string },
): Promise<Relation> {
  const cells = alignToColumns(rows, fields, locate).map((row, index) => [
    ...row.map((cell, column) =>
      fields[column] === digestField ? digestOf(JSON.stringify(row)) : (cell ?? null),
    ),
    ...[FILE, String(index + 2), '1', at],
  ]);
  return engine.stage({ sql: literalRows(bronzeColumns(fields.map(({ name }) => name)), cells) });
}

/** Types and validates one delivery as the clean step does. The scope holds the tables that its checks read. */
export async function silverFixture(
  engine: Engine,
  scope: QueryScope,
  { source, silver }: FeedVersion,
  { bronze, at }: { bronze: Relation; at: string },
): Promise<{ main: Relation; companion: Relation }> {
  const columns = source.fields.map(({ name }) => ({ header: name, column: name }));
  const delivery = { number: 1, recordedAt: at, columns, conventions: {} } as Delivery;
  const { judged, accepted } = await cleanOnce(engine, scope, { source, table: silver, delivery, bronze });
  const quarantined = `
    SELECT cells.*, judged._reason FROM ${scope.use(bronze)} AS cells
    JOIN ${scope.use(judged)} AS judged ON cells._line = judged._line WHERE judged._reason IS NOT NULL`;
  return {
    main: accepted,
    companion: await engine.stage(scope.query(quarantined)),
  };
}
