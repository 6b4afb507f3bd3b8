import { findColumn } from '../../../base/columns.ts';
import { text } from '../../../base/quote.ts';
import { parquetRelation } from '../../../engine/duckdb/parquet-relation.ts';
import { QueryError } from '../../../engine/engine.ts';
import type { Expansion } from '../expansion-limit.ts';
import { matchHeaders } from '../headers.ts';
import {
  FileRefusedError,
  type FileTable,
  type ReadContext,
  refusalIfUnpackingFailed,
} from '../reader-types.ts';
import { type Footer, type RunSql, readFooter } from './footer.ts';
import { enforceSize } from './size.ts';
import { type Leaf, sumLeaves } from './stored-type.ts';
import { toTextSql } from './to-text.ts';
import { hasLegacyCalendar, rangeIndexes } from './type-hints.ts';

export async function readParquet(
  path: string,
  context: ReadContext,
  expansion: Expansion,
): Promise<FileTable> {
  const explain = (error: unknown): unknown => explained(error, path);
  const ask: RunSql = (sql) => context.duckdb.all(sql).catch((error) => Promise.reject(explain(error)));
  const footer = await readFooter(path, ask, context.limits);
  const from = `FROM ${parquetRelation(path)} AS stored(${footer.columns.map((_, at) => `c${at}`)})`;
  await enforceSize([path], { ...context, expansion }).catch((error) => Promise.reject(explain(error)));
  await checkBinary(footer, from, ask, context);

  const stored = footer.columns.map((column, at) => ({
    header: column.header,
    ...toTextSql(`c${at}`, column),
  }));
  const indexes = rangeIndexes(footer.entries)
    // A writer may pass on the footer of a table of which it wrote only a part.
    .filter(({ start, stop, step }) => Math.ceil((stop - start) / step) === footer.rows)
    .filter(({ name }) => !stored.some(({ header }) => header === name))
    .map(({ name, start, step }) => ({
      header: name,
      sql: `${start} + ${step} * (_line - 1)`,
      type: 'long' as const,
    }));
  const cells = stored.map(({ sql }, at) => `${sql} AS v${at}`);
  return {
    from: `(SELECT ${cells}, row_number() OVER () AS _line, ${calendarError(footer)} AS _error, NULL AS _extra ${from})`,
    columns: [...stored.map((column, at) => ({ ...column, sql: `v${at}` })), ...indexes].map(
      (column, position) => ({ ...column, position }),
    ),
    rows: footer.rows,
    skipped: 0,
    readAs: ['Parquet'],
    explain,
  };
}

function explained(error: unknown, path: string): unknown {
  if (!(error instanceof QueryError || /Thrift|TProtocol/.test(String(error)))) return error;
  const [message = ''] = (error as Error).message.replaceAll(path, 'it').split('\n');
  return /Could not convert|out of range|Unsupported converted type|only supported|Failure in decode/i.test(
    message,
  )
    ? new FileRefusedError(
        `The Parquet file holds a type or a value that Millrace does not support (${message}).`,
      )
    : refusalIfUnpackingFailed('Parquet file', message);
}

/** Binary is kept as hex, which a number field would misread: the bytes of "12" are 3132. */
async function checkBinary(
  { columns }: Footer,
  from: string,
  ask: RunSql,
  { spec, warnings }: ReadContext,
): Promise<void> {
  const matches = matchHeaders(
    columns.map(({ header }) => header),
    spec.fields,
  );
  for (const [at, { header, type, meanings }] of columns.entries()) {
    if (type.kind !== 'leaf' || type.name !== 'BLOB' || meanings[0]?.kind === 'text') continue;
    const field = findColumn(spec.fields, [...matches].find(([, index]) => index === at)?.[0] ?? '');
    if (field && field.type !== 'string')
      throw new FileRefusedError(
        `The column "${header}" is binary, which only a string field can hold. ${field.name} is a ${field.type}.`,
      );
    const [sample] = await ask(String.raw`
      SELECT bool_and(coalesce(regexp_full_match(try(decode(c${at})), '[\PC\s]*'), FALSE)) AS is_text
      FROM (SELECT c${at} ${from} WHERE octet_length(c${at}) > 0 LIMIT 100)`);
    if (sample?.is_text === true)
      warnings.push(
        `The column "${header}" is binary, so it is kept as hex, though it looks like text. Write it as a string if it is.`,
      );
  }
}

/** SQL for the `_error` of a row whose date would be days off. */
function calendarError({ columns, entries }: Footer): string {
  const isEarly = (value: string, { name }: Leaf): string | undefined =>
    /^(DATE|TIMESTAMP)/.test(name)
      ? `CAST(CAST(${value} AS DATE) < DATE '1582-10-15' AS INTEGER)`
      : undefined;
  const early = hasLegacyCalendar(entries)
    ? columns.flatMap(({ type }, at) => sumLeaves(`c${at}`, type, isEarly))
    : [];
  if (early.length === 0) return 'NULL';
  return `CASE WHEN greatest(${early}) > 0 THEN ${text("has a date before 1582 in Spark's legacy calendar")} END`;
}
