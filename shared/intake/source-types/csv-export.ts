import { type ColumnType, decimalOf } from '../../base/columns.ts';
import { WorkError } from '../../base/errors.ts';
import { name, sqlType, text } from '../../base/quote.ts';
import type { CsvExport } from '../../catalog/define-source.ts';
import { columnType } from '../../catalog/field.ts';
import { type DuckDb, fileLiteral } from '../../engine/duckdb/connection.ts';
import { parquetOptions } from '../../engine/duckdb/parquet-options.ts';
import { QueryError } from '../../engine/engine.ts';
import { defaultLimits } from '../files/limits.ts';

type ExportType = CsvExport['columns'][number]['type'];

const DATE = String.raw`\d{4}-\d\d-\d\d`;

/** The spellings that a cast reads exactly. By itself it would round `2.7` to an integer, and accept `infinity`. */
function plainSpelling(type: ExportType): string {
  if (type === 'decimal') return String.raw`-?\d+(\.\d+)?`;
  const scale = decimalOf(type)?.scale;
  if (scale) return String.raw`-?\d+(\.\d{1,${scale}})?`;
  if (type === 'double') return String.raw`-?(\d+(\.\d+)?([eE][-+]?\d+)?|Infinity)|NaN`;
  if (type === 'boolean') return 't|f|true|false';
  if (type === 'date') return DATE;
  if (type === 'timestamp') return String.raw`${DATE}[ T]\d\d:\d\d:\d\d(\.\d{1,6})?(Z|[-+]\d\d(:\d\d)?)`;
  return String.raw`-?\d+`;
}

/**
 * Turns a bulk export into typed Parquet. A column with a value that its type cannot hold stays text, so
 * that clean quarantines that row alone.
 */
export async function exportToParquet(
  duckdb: DuckDb,
  parts: string[],
  columns: CsvExport['columns'],
  parquet: string,
  source: string,
): Promise<void> {
  const cannot = (why: string): WorkError => new WorkError(`Cannot read ${source}: ${why}`);
  for (const [at, column] of columns.entries()) {
    if (columns.findIndex((other) => other.name.toLowerCase() === column.name.toLowerCase()) < at)
      throw cannot(`it has two columns named ${column.name}.`);
    if (column.type !== 'decimal' && columnType.safeParse(column.type).data !== column.type)
      throw cannot(`the column ${column.name} has the unknown type ${column.type}.`);
  }
  const relation = `read_csv([${parts.map(fileLiteral)}], auto_detect = false, header = false, compression = 'none',
    hive_partitioning = false, delim = ',', quote = '"', escape = '"', comment = '', strict_mode = false,
    allow_quoted_nulls = false, parallel = false, max_line_size = ${defaultLimits.rowBytes},
    buffer_size = ${2 * defaultLimits.rowBytes},
    columns = {${columns.map((_, at) => `c${at}: 'VARCHAR'`)}})`;
  try {
    const types = await fittingTypes(duckdb, relation, columns);
    const cells = columns.map(
      (column, at) => `CAST(c${at} AS ${sqlType(types[at] ?? 'string')}) AS ${name(column.name)}`,
    );
    await duckdb.run(
      `COPY (SELECT ${cells} FROM ${relation}) TO ${text(parquet)} (${parquetOptions(cells.length)})`,
    );
  } catch (error) {
    throw error instanceof QueryError
      ? cannot(
          error.message
            .split('\n')
            .filter((line) => !line.startsWith('Original Line'))
            .slice(0, 2)
            .join(' '),
        )
      : error;
  }
}

async function fittingTypes(
  duckdb: DuckDb,
  relation: string,
  columns: CsvExport['columns'],
): Promise<ColumnType[]> {
  const measures = columns.flatMap(({ type }, at) => {
    if (type === 'string') return [];
    const isPlain = `regexp_full_match(c${at}, ${text(plainSpelling(type))})`;
    if (type !== 'decimal')
      return `count(c${at}) FILTER (NOT ${isPlain} OR TRY_CAST(c${at} AS ${sqlType(type)}) IS NULL) AS misfits${at}`;
    const digits = (part: number): string => `max(length(split_part(ltrim(c${at}, '-'), '.', ${part})))`;
    return [
      `count(c${at}) FILTER (NOT ${isPlain}) AS misfits${at}`,
      `${digits(1)} AS whole${at}`,
      `${digits(2)} AS scale${at}`,
    ];
  });
  const [found = {}] = measures.length > 0 ? await duckdb.all(`SELECT ${measures} FROM ${relation}`) : [];
  return columns.map(({ type }, at): ColumnType => {
    const [misfits = 0, whole = 0, scale = 0] = ['misfits', 'whole', 'scale'].map((measure) =>
      Number(found[`${measure}${at}`] ?? 0),
    );
    if (misfits > 0 || whole + scale > 38) return 'string';
    return type === 'decimal' ? `decimal(38,${scale})` : type;
  });
}
