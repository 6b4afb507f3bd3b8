import { asRecords, type Cell, type Column, type ColumnType, isNumeric } from '../base/columns.ts';
import { name } from '../base/quote.ts';
import type { Engine, Relation } from '../engine/engine.ts';
import { rowDifferenceSql } from '../lake/row-difference.ts';

export type Row = Record<string, Cell>;

/** How two states of a table differ. Rows are compared on the columns that both have. */
export interface TableDiff {
  columns: { added: string[]; removed: string[]; retyped: string[] };
  rows: { before: number; after: number; added: number; removed: number; changed: number };
  /** For each column, in how many of the changed rows it differs. */
  changedColumns: Record<string, number>;
  samples: { added: Row[]; removed: Row[]; changed: { before: Row; after: Row }[] };
}

export interface Comparison {
  before: Relation;
  after: Relation;
  /** Pairs a removed row with an added one as a changed row. It need not be unique. */
  key?: readonly string[];
}

const SAMPLES = 3;

/** A column that both sides have. The SQL calls it `c0`, `c1` and so on, so that no name can clash. */
interface Shared {
  name: string;
  alias: string;
  /** Its value as it is compared, and the type of that. */
  sql: string;
  type: ColumnType;
}

/** Gives nothing if both have the same columns and the same rows, each as many times, in any order. */
export async function diffTable(engine: Engine, comparison: Comparison): Promise<TableDiff | undefined> {
  const { before, after, key = [] } = comparison;
  const typeIn = ({ columns }: Relation, wanted: string): ColumnType | undefined =>
    columns.find((column) => column.name === wanted)?.type;
  const namesOf = (columns: Column[]): string[] => columns.map((column) => column.name);
  const kept = after.columns.filter((column) => typeIn(before, column.name));
  const columns = {
    added: namesOf(after.columns.filter((column) => !kept.includes(column))),
    removed: namesOf(before.columns.filter((column) => !typeIn(after, column.name))),
    retyped: namesOf(kept.filter((column) => typeIn(before, column.name) !== column.type)),
  };
  const shared = kept.map(
    (column, index): Shared => ({
      name: column.name,
      alias: `c${index}`,
      ...comparable(column, typeIn(before, column.name) ?? column.type),
    }),
  );
  const keyColumns = shared.filter((column) =>
    key.some((part) => part.toLowerCase() === column.name.toLowerCase()),
  );
  try {
    const found = await diffRows(
      engine,
      comparison,
      shared,
      keyColumns.length === key.length ? keyColumns : [],
    );
    const { added, removed, changed } = found.rows;
    const isSame = added + removed + changed + Object.values(columns).flat().length === 0;
    return isSame ? undefined : { columns, ...found };
  } finally {
    await engine.unstage();
  }
}

/** A retyped column is compared by value: 1.50 as a decimal is 1.5 as a double. */
function comparable(column: Column, was: ColumnType): Pick<Shared, 'sql' | 'type'> {
  const value = name(column.name);
  const asText = `CAST(${value} AS STRING)`;
  if (column.type === was) return { sql: value, type: was };
  if (!isNumeric(column.type) || !isNumeric(was)) return { sql: asText, type: 'string' };
  if (column.type === 'double' || was === 'double')
    return { sql: `CAST(${value} AS DOUBLE)`, type: 'double' };
  // As text, since no one decimal type holds both 38 whole digits and a fraction.
  return { sql: `regexp_replace(${asText}, '(\\.\\d*[1-9])0+$|\\.0+$', '\\1')`, type: 'string' };
}

async function diffRows(
  engine: Engine,
  { before, after }: Comparison,
  shared: Shared[],
  key: Shared[],
): Promise<Omit<TableDiff, 'columns'>> {
  const aliases = (some: Shared[], qualifier = ''): string[] => some.map(({ alias }) => qualifier + alias);
  // With no column in common, only the number of rows can differ.
  const compared = shared.length > 0 ? shared : [{ alias: 'c0', sql: '1', type: 'integer' as const }];
  const cells = compared.map(({ sql, alias }) => `${sql} AS ${alias}`);
  const difference = rowDifferenceSql(compared.map(({ alias, type }) => ({ name: alias, type })));
  const delta = await engine.stage({
    sql: `WITH these AS (SELECT ${cells} FROM later), those AS (SELECT ${cells} FROM earlier) SELECT * FROM (${difference})`,
    tables: withoutSharedFiles(before, after),
  });
  const numbers = async (sql: string): Promise<number[]> =>
    (await engine.rows({ sql, tables: { delta, earlier: before, later: after } })).rows[0]?.map(Number) ?? [];
  const [rowsBefore = 0, rowsAfter = 0, came = 0, went = 0] = await numbers(
    `SELECT (SELECT count(*) FROM earlier), (SELECT count(*) FROM later),
       count(*) FILTER (_side > 0), count(*) FILTER (_side < 0) FROM delta`,
  );

  // Where a key repeats, its removed rows are paired with its added ones in order.
  const numbered = (sign: string): string =>
    `(SELECT *, row_number() OVER (PARTITION BY ${aliases(key)} ORDER BY ${aliases(shared)}) AS place
      FROM delta WHERE _side ${sign} 0)`;
  const isPair = [...aliases(key), 'place']
    .map((each) => `a.${each} IS NOT DISTINCT FROM b.${each}`)
    .join(' AND ');
  const hasPairs = key.length > 0 && came > 0 && went > 0;
  const pairs = `FROM ${numbered('>')} AS a JOIN ${numbered('<')} AS b ON ${isPair}`;
  const differs = aliases(shared).map((each) => `count(*) FILTER (a.${each} IS DISTINCT FROM b.${each})`);
  const [changed = 0, ...byColumn] = hasPairs ? await numbers(`SELECT count(*), ${differs} ${pairs}`) : [];
  const rows = {
    before: rowsBefore,
    after: rowsAfter,
    added: came - changed,
    removed: went - changed,
    changed,
  };

  const sample = async (count: number, side: string, from: string): Promise<Row[]> => {
    if (count === 0 || shared.length === 0) return [];
    const selected = shared.map((column) => `${side}.${column.alias} AS ${name(column.name)}`);
    const order = [...aliases(key, 'a.'), ...aliases(shared, 'a.'), ...(hasPairs ? ['a.place'] : [])];
    const sql = `SELECT ${selected} ${from} ORDER BY ${order} LIMIT ${SAMPLES}`;
    return asRecords(await engine.rows({ sql, tables: { delta } }));
  };
  const unpaired = (sign: string, other: string): string =>
    hasPairs
      ? `FROM ${numbered(sign)} AS a ANTI JOIN ${numbered(other)} AS b ON ${isPair}`
      : `FROM delta AS a WHERE _side ${sign} 0`;
  const [was, is] = [await sample(changed, 'b', pairs), await sample(changed, 'a', pairs)];
  return {
    rows,
    changedColumns: Object.fromEntries(
      shared.flatMap((column, index) => (byColumn[index] ? [[column.name, byColumn[index]]] : [])),
    ),
    samples: {
      added: await sample(rows.added, 'a', unpaired('>', '<')),
      removed: await sample(rows.removed, 'a', unpaired('<', '>')),
      changed: was.map((row, index) => ({ before: row, after: is[index] ?? {} })),
    },
  };
}

/** A file that both sides read in the same way adds nothing to their difference. */
function withoutSharedFiles(earlier: Relation, later: Relation): { earlier: Relation; later: Relation } {
  if (earlier.kind !== 'files' || later.kind !== 'files' || earlier.where !== later.where)
    return { earlier, later };
  const without = (own: typeof earlier, { paths }: typeof earlier): Relation => {
    const others = new Set(paths);
    return { ...own, paths: own.paths.filter((path) => !others.has(path)) };
  };
  return { earlier: without(earlier, later), later: without(later, earlier) };
}
