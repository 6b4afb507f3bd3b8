import type { Column } from '../../base/columns.ts';
import { literal, literalRows, name, names } from '../../base/quote.ts';
import type { Source } from '../../catalog/source.ts';
import { lineageColumns } from '../../lake/platform-columns.ts';
import { precedence } from './precedence.ts';

interface WholeTable {
  number: number;
  recordedAt: string;
  /** False if a row's key was unreadable: that row might be any of those that the file seems to lack. */
  deletes: boolean;
}

const timelineColumns: Column[] = [
  { name: '_at', type: 'long' },
  { name: '_recorded_at', type: 'timestamp' },
  { name: '_next_deleting', type: 'long' },
];

/**
 * SQL over `judged` and `stored` for a source whose every file is the whole table. Each key's story is a
 * series of events: a good row sets it, and the first deleting file that does not mention it drops it.
 * A quarantined row mentions its key without setting it. Runs of equal values are the periods.
 *
 *   file     1   2   3   4   5
 *   key X    a   a   -   a   b      periods: a from 1 to 3, a from 4 to 5, b from 5 on
 *
 * Stored current rows enter as if set by delivery `through`, so taking files one by one or all at once
 * gives the same table.
 */
export function scd2Sql(source: Source, through: number, deliveries: WholeTable[]): string {
  const isScd2 = source.mode === 'scd2';
  const key = names(source.key);
  const row = [...source.fields, ...lineageColumns];
  const timeline = [{ number: through, recordedAt: null }, ...deliveries].map(({ number, recordedAt }) => [
    String(number),
    recordedAt,
    deliveries.find((later) => later.number > number && later.deletes)?.number.toString() ?? null,
  ]);
  const onlyKey = row.map((column) =>
    source.key.includes(column.name) ? name(column.name) : literal(null, column.type),
  );
  const inOrder = `OVER (PARTITION BY ${key} ORDER BY _at)`;
  const differs = source.fields.map(
    (field) => ` OR ${name(field.name)} IS DISTINCT FROM lag(${name(field.name)}) ${inOrder}`,
  );
  const periods = `
    WITH timeline AS (${literalRows(timelineColumns, timeline)}),
    settings AS (
      SELECT ${names(row)}, _at, _recorded_at AS _since
      FROM (
        SELECT *, row_number() OVER (PARTITION BY ${key}, _delivery ORDER BY ${precedence(source)}) AS _rank
        FROM judged WHERE _reason IS NULL
      ) AS ranked JOIN timeline ON _at = _delivery
      WHERE _rank = 1
      UNION ALL
      SELECT ${names(row)}, ${through}, ${isScd2 ? '_valid_from FROM stored WHERE _is_current' : `${literal(null, 'timestamp')} FROM stored`}
    ),
    mentions AS (
      SELECT ${key}, _at FROM settings
      UNION
      SELECT ${key}, _delivery FROM judged WHERE _reason IS NOT NULL AND NOT _keyless
    ),
    events AS (
      SELECT *, FALSE AS _dropped FROM settings
      UNION ALL
      SELECT ${onlyKey}, dropping._at, dropping._recorded_at, TRUE
      FROM (SELECT *, lead(_at) ${inOrder} AS _next_mention FROM mentions) AS mention
      JOIN timeline ON timeline._at = mention._at
      JOIN timeline AS dropping ON dropping._at = timeline._next_deleting
      WHERE _next_mention IS NULL OR _next_mention > dropping._at
    ),
    marked AS (
      SELECT *, CASE WHEN _dropped OR coalesce(lag(_dropped) ${inOrder}, TRUE)${differs.join('')} THEN 1 ELSE 0 END AS _starts
      FROM events
    ),
    periods AS (
      SELECT *,
        max(CASE WHEN _starts = 1 THEN _since END) ${inOrder} AS _valid_from,
        lead(_since) ${inOrder} AS _valid_to,
        lead(_starts) ${inOrder} AS _next_starts
      FROM marked
    )`;
  if (!isScd2)
    return `${periods} SELECT ${names(row)} FROM periods WHERE NOT _dropped AND _next_starts IS NULL`;
  // A period is taken from its last event, so a row's lineage names the latest file that carried it.
  return `${periods}
    SELECT ${names(row)}, _valid_from, _valid_to, _next_starts IS NULL AS _is_current
    FROM periods WHERE NOT _dropped AND coalesce(_next_starts, 1) = 1
    UNION ALL
    SELECT * FROM stored WHERE NOT _is_current`;
}
