import { posix } from 'node:path';
import { findColumn, sameName } from '../../base/columns.ts';
import { NotFoundError } from '../../base/errors.ts';
import { name, names, sameValues, text } from '../../base/quote.ts';
import { suggest } from '../../base/suggest.ts';
import type { Feed } from '../../catalog/feed.ts';
import type { Source } from '../../catalog/source.ts';
import type { DataFile } from '../../delta/data-file.ts';
import type { Snapshot } from '../../delta/table.ts';
import type { Relation } from '../../engine/engine.ts';
import { commitBronze } from '../../lake/bronze.ts';
import { type Delivery, isInBronze, isLoaded, readLedger } from '../../lake/ledger.ts';
import { discard, filesNotIn, relationOf } from '../../lake/table-state.ts';
import { validateRowsSql, withArrivedFields } from '../../quality/validate-rows.ts';
import { asText, fieldEquals } from '../../reconciliation/trace.ts';
import { precedence, rankedSource } from '../../steps/clean/precedence.ts';
import type { Workspace } from '../../workspace.ts';
import { redactor } from './redact.ts';
import { type Subject, wordPattern } from './subject.ts';

/** What tells one delivered row from every other. */
export const ROW = ['_delivery', '_line'];

/** The rows of one version of bronze that are to be erased. */
export interface BronzeMatch {
  base: Snapshot;
  ledger: Delivery[];
  matched: Relation;
  /** How many each delivery has. */
  counts: Map<number, number>;
  /** Rows that stay, although their cell has the value among other words or in other case. */
  similar: number;
  /** Keys of an upsert whose latest row is erased, and that have an earlier one which stays. */
  uncovered: number;
  subject: Subject;
}

/** Looks through every delivery that bronze holds, retracted ones too. Gives nothing if there is none. */
export async function findInBronze(
  workspace: Workspace,
  feed: Feed,
  { column, value }: Pick<Subject, 'column' | 'value'>,
  { isColumnOptional = false } = {},
): Promise<BronzeMatch | undefined> {
  const base = await workspace.lake.table(feed.bronze).latest();
  const ledger = await readLedger(workspace.lake, base);
  const deliveries = ledger.filter(isInBronze);
  const source = sourceWith(feed, deliveries, column, isColumnOptional);
  if (!base || deliveries.length === 0) return undefined;

  const { engine } = await workspace.embedded();
  const { field, condition } = await fieldEquals(engine, source, column, value);
  const fields = source.fields.map((each) => (sameName(each.name, column) ? field : each));
  const received = relationOf(feed.bronze, base);
  // Typed, so that 7 finds 007 and 7.0.
  const typed = `(${validateRowsSql({ ...source, fields }, deliveries, 'received')})`;
  const cells = base.columns.filter((each) => !each.name.startsWith('_'));
  const asWritten = findColumn(cells, column) ? `trim(${name(column)}) = ${text(value)}` : 'FALSE';
  // In a row whose cells did not line up with the header, the value may stand anywhere.
  const anywhere = `regexp_matches(concat_ws(' ', ${names([...cells, '_extra'])}), ${text(wordPattern(value))})`;
  const matched = await engine.stage({
    sql: `SELECT ${names(ROW)} FROM ${typed} WHERE ${condition}
          UNION SELECT ${names(ROW)} FROM received WHERE ${asWritten} OR (_error IS NOT NULL AND ${anywhere})`,
    tables: { received },
  });
  const query = async (sql: string): Promise<string[][]> =>
    (await engine.rows({ sql, tables: { received, matched } })).rows.map((row) => row.map(String));
  const rowsOf = (join: 'SEMI' | 'ANTI'): string =>
    `${typed} AS typed ${join} JOIN matched ON ${sameValues(ROW, 'typed', 'matched')}`;

  const counted = await query('SELECT _delivery, count(*) FROM matched GROUP BY 1');
  const counts = new Map(counted.map(([delivery, rows]) => [Number(delivery), Number(rows)]));
  const [[similar] = []] = await query(
    `SELECT count(*) FROM ${rowsOf('ANTI')} WHERE regexp_matches(CAST(${name(field.name)} AS STRING), ${text(wordPattern(value))})`,
  );
  const uncovered = await query(
    source.mode === 'upsert' && counts.size > 0 ? uncoveredKeysSql(source, ledger, typed) : 'SELECT 0',
  );
  const identifiers: Subject['identifiers'] = [];
  for (const each of counts.size > 0 ? fields : []) {
    if (each !== field && each.type !== 'string' && !source.key.some((key) => sameName(key, each.name)))
      continue;
    // A malformed row's cells are under the wrong names, so they identify nobody.
    const valuesOf = (join: 'SEMI' | 'ANTI'): string =>
      `SELECT ${name(each.name)} FROM ${rowsOf(join)} WHERE ${name(each.name)} IS NOT NULL${join === 'SEMI' ? ' AND NOT _malformed' : ''}`;
    for (const [found = ''] of await query(`${valuesOf('SEMI')} EXCEPT ${valuesOf('ANTI')}`))
      identifiers.push({ column: each.name, type: each.type, value: found });
  }
  const files = [...counts.keys()].map((number) => (ledger[number - 1] as Delivery).sha256);
  const subject = { column: field.name, value, identifiers, isAmbiguous: similar !== '0', files };
  return {
    base,
    ledger,
    matched,
    counts,
    similar: Number(similar),
    uncovered: Number(uncovered[0]?.[0]),
    subject,
  };
}

function uncoveredKeysSql(source: Source, ledger: Delivery[], typed: string): string {
  const loaded = [0, ...ledger.filter(isLoaded).map(({ number }) => number)];
  return `SELECT count(*) FROM (
    SELECT 1 FROM ${typed} LEFT JOIN matched USING (${names(ROW)})
    WHERE _reason IS NULL AND _delivery IN (${loaded})
    GROUP BY ${names(source.key)}
    HAVING bool_or(matched._line IS NULL) AND first(matched._line IS NOT NULL ORDER BY ${precedence(rankedSource(source, ledger))})
  )`;
}

/** Every field of every version, and the wanted column even if only bronze keeps it. */
function sourceWith(feed: Feed, deliveries: Delivery[], column: string, isOptional: boolean): Source {
  const source = withArrivedFields(feed.newest, deliveries);
  const fields = [...source.fields, ...feed.fields.filter(({ name }) => !findColumn(source.fields, name))];
  const known = [
    ...fields.map(({ name }) => name),
    ...deliveries.flatMap(({ columns }) => columns.map((each) => each.column)),
  ];
  const found = known.find((each) => sameName(each, column)) ?? (isOptional && column);
  if (!found)
    throw new NotFoundError(
      `${feed.name} has no column "${column}". ${suggest(column, [...new Set(known)])}`,
    );
  return {
    ...source,
    checks: [],
    fields: findColumn(fields, column) ? fields : [...fields, asText({ name: found })],
  };
}

/** Commits bronze without the rows, and its ledger without the value. False if another writer came first. */
export async function eraseFromBronze(
  workspace: Workspace,
  feed: Feed,
  { base, ledger, matched, counts }: BronzeMatch,
  subject: Subject,
): Promise<boolean> {
  const { lake } = workspace;
  const files = await withoutMatched(workspace, feed.bronze, base, matched);
  // Every record is written anew, so that no earlier file of the ledger stays in use.
  const records = ledger.map((delivery) => {
    const erased = (delivery.erased ?? 0) + (counts.get(delivery.number) ?? 0);
    return { ...redactor(subject).record(delivery), erased: erased || undefined };
  });
  const change = { contents: { ...base, files }, records, operation: 'ERASE', info: { why: 'erased rows' } };
  if (await commitBronze(lake, feed.bronze, base, change)) return true;
  await discard(lake, feed.bronze, filesNotIn(files, base.files));
  return false;
}

/** A table's files, with those that hold a matched row written again without it. */
export async function withoutMatched(
  workspace: Workspace,
  table: string,
  base: Snapshot,
  matched: Relation,
): Promise<DataFile[]> {
  if (base.files.length === 0) return [];
  const { engine } = await workspace.embedded();
  const sameRow = sameValues(ROW, 'stored', 'matched');
  const { rows } = await engine.rows({
    sql: `SELECT DISTINCT _data_file FROM stored SEMI JOIN matched ON ${sameRow}`,
    tables: { matched, stored: { ...relationOf(table, base), withFileName: true } },
  });
  const hit = new Set(rows.flat());
  const holding = base.files.filter(({ path }) => hit.has(posix.basename(path)));
  const files = filesNotIn(base.files, holding);
  // One by one, so that each file keeps its narrow range of deliveries.
  for (const file of holding) {
    const tables = { matched, stored: relationOf(table, { ...base, files: [file] }) };
    const sql = `SELECT * FROM stored ANTI JOIN matched ON ${sameRow}`;
    files.push(
      ...(await engine.write({ sql, tables }, { root: base.root, partitionBy: base.partitionBy })).files,
    );
  }
  return files;
}
