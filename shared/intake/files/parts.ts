import { mkdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { type ColumnType, decimalOf, isNumeric } from '../../base/columns.ts';
import { text } from '../../base/quote.ts';
import { counted, listedInQuotes } from '../../base/wording.ts';
import { fileLiteral } from '../../engine/duckdb/connection.ts';
import { packedParquetOptions, parquetOptions } from '../../engine/duckdb/parquet-options.ts';
import { parquetRelation } from '../../engine/duckdb/parquet-relation.ts';
import type { ByteSource } from './bytes.ts';
import { matchHeaders, positionsOf } from './headers.ts';
import { enforce } from './limits.ts';
import { requireRoomToStage } from './local-copy.ts';
import { FileRefusedError, type FileTable, type ReadContext } from './reader-types.ts';
import { withExponent } from './stored-numbers.ts';

/** A file, by default one on this machine, and its name where it came from. */
export interface Part<Source extends ByteSource = string> {
  path: Source;
  name: string;
}

type ReadPart = (part: Part<ByteSource>, context: ReadContext) => Promise<FileTable>;

interface SharedColumn {
  header: string;
  position: number;
  /** The types of the parts in which it has values. */
  types: Set<ColumnType | undefined>;
}

/** Reads the files of an archive or a folder as one table. Each part's lines are numbered on from the last. */
export async function readParts(
  parts: Part<ByteSource>[],
  context: ReadContext,
  read: ReadPart,
): Promise<FileTable> {
  const [only] = parts;
  if (only && parts.length === 1) return read(only, context);
  const shared = new Map<string, SharedColumn>();
  const staged: string[] = [];
  // The shared columns come in the first part's order, so they have its positions.
  let emptyColumns: FileTable['emptyColumns'];
  const total = { lines: 0, rows: 0, skipped: 0 };
  let first: { name: string; readAs: string[]; identities: string[] } | undefined;

  // Parts that are streamed are too many for the disk together, so their rows are packed.
  const folder = parts.some(({ path }) => typeof path !== 'string') ? context.scratch() : undefined;
  if (folder) await mkdir(folder);
  const lastLines: number[] = [];
  let stagedBytes = 0;

  for (const part of parts) {
    const path = folder ? join(folder, `${staged.length}.parquet`) : context.scratch();
    await naming(part, context, async (own) => {
      const table = await read(part, own);
      const options = (folder ? packedParquetOptions : parquetOptions)(table.columns.length);
      const target = `${text(path)} (${options}, PRESERVE_ORDER false)`;
      const identities = identitiesOf(table, context);
      if (shared.size === 0) emptyColumns = table.emptyColumns;
      const { rows, lastLine, filled } = await stage(
        table,
        { path, target },
        identities,
        total.lines,
        shared,
        context,
      );
      table.columns.forEach(({ type }, at) => {
        if (filled[at]) shared.get(identities[at] ?? '')?.types.add(type);
      });
      if (rows > 0) first ??= { name: part.name, readAs: table.readAs, identities };
      if (rows > 0 && first) requireSameColumns(first, identities, table.readAs, shared);
      const within = (table.staged?.lastLines ?? []).map((line) => total.lines + line);
      lastLines.push(...within.filter((line) => line < lastLine), lastLine);
      Object.assign(total, {
        lines: lastLine,
        rows: total.rows + rows,
        skipped: total.skipped + table.skipped,
      });
    });
    staged.push(path);
    if (folder) stagedBytes += (await stat(path)).size;
    requireRoomToStage(stagedBytes, context);
  }
  return {
    from: `read_parquet([${staged.map(fileLiteral)}], hive_partitioning = false, union_by_name = true)`,
    columns: [...shared.values()].map(({ header, position, types }) => {
      const type = commonType([...types]);
      return { header, position, sql: `c${position}`, ...(type && { type }) };
    }),
    ...(emptyColumns && { emptyColumns }),
    rows: total.rows,
    skipped: total.skipped,
    readAs: [...(first?.readAs ?? []), counted(parts.length, 'part')],
    staged: folder ? { folder, lastLines } : undefined,
  };
}

/** Puts a part's name before what is said of it, and deletes its scratch files when it is done. */
async function naming(
  part: Part<ByteSource>,
  context: ReadContext,
  work: (own: ReadContext) => Promise<void>,
): Promise<void> {
  const [warnings, scratch]: [string[], string[]] = [[], []];
  try {
    await work({
      ...context,
      warnings,
      scratch: () => scratch[scratch.push(context.scratch()) - 1] as string,
    });
  } catch (error) {
    if (error instanceof FileRefusedError) error.message = `${part.name}: ${error.message}`;
    throw error;
  }
  context.warnings.push(...warnings.map((warning) => `${part.name}: ${warning}`));
  await Promise.all(scratch.map((path) => rm(path, { recursive: true, force: true })));
}

/** Columns are the same where they fill one field, or else have one header. */
function identitiesOf(table: FileTable, { spec }: ReadContext): string[] {
  const headers = table.columns.map(({ header }) => header);
  const fieldAt = new Map(
    [...matchHeaders(headers, spec.fields, positionsOf(table))].map(([field, at]) => [at, field]),
  );
  return headers.map((header, at) =>
    fieldAt.has(at)
      ? `field ${fieldAt.get(at)}`
      : `${headers.slice(0, at).filter((other) => other === header).length} ${header}`,
  );
}

async function stage(
  table: FileTable,
  { path, target }: { path: string; target: string },
  identities: string[],
  linesBefore: number,
  shared: Map<string, SharedColumn>,
  { duckdb, limits }: ReadContext,
): Promise<{ rows: number; lastLine: number; filled: boolean[] }> {
  const names = table.columns.map(({ header }, at) => {
    const column = shared.get(identities[at] ?? '') ?? { header, position: shared.size, types: new Set() };
    shared.set(identities[at] ?? '', column);
    return `c${column.position}`;
  });
  enforce(limits, 'columns', shared.size);
  const select = [
    ...table.columns.map(
      ({ sql, hasStoredNumbers }, at) =>
        `CAST(${hasStoredNumbers ? withExponent(sql) : sql} AS VARCHAR) AS ${names[at]}`,
    ),
    `CAST(t._line AS BIGINT) + ${linesBefore} AS _line`,
    'CAST(t._error AS VARCHAR) AS _error, CAST(t._extra AS VARCHAR) AS _extra',
  ];
  await duckdb
    .all(`COPY (SELECT ${select} FROM ${table.from} AS t) TO ${target}`)
    .catch((error) => Promise.reject(table.explain?.(error) ?? error));
  const [found = {}] = await duckdb.all(
    `SELECT ${['count(*) AS rows', 'max(_line) AS last', ...names.map((name) => `count(${name}) > 0 AS ${name}`)]} FROM ${parquetRelation(path)}`,
  );
  const rows = Number(found.rows);
  if (rows !== (table.rows ?? rows))
    throw new FileRefusedError(
      `The file has ${table.rows} rows, but the engine read ${rows}. Save it in another format.`,
    );
  return {
    rows,
    lastLine: Number(found.last ?? linesBefore),
    filled: names.map((name) => found[name] === true),
  };
}

/** Files with other columns are other tables. Only JSON may leave out a column, as writers do with nulls. */
function requireSameColumns(
  first: { name: string; identities: string[] },
  identities: string[],
  [format = '']: string[],
  shared: Map<string, SharedColumn>,
): void {
  const inBoth = identities.filter((identity) => first.identities.includes(identity));
  const inOne = [...first.identities, ...identities].filter((identity) => !inBoth.includes(identity));
  if (inOne.length === 0 || (format.startsWith('JSON') && inBoth.length > 0)) return;
  const headers = inOne.map((identity) => shared.get(identity)?.header ?? '');
  throw new FileRefusedError(
    `It and ${first.name} are not parts of one table: only one of them has ${listedInQuotes(headers)}. Drop each by itself.`,
  );
}

function commonType(types: (ColumnType | undefined)[]): ColumnType | undefined {
  if (types.length < 2) return types[0];
  if (!types.every((type): type is ColumnType => type !== undefined && isNumeric(type))) return undefined;
  if (types.includes('double')) return 'double';
  const scales = types.flatMap((type) => decimalOf(type)?.scale ?? []);
  return scales.length > 0 ? `decimal(38,${Math.max(...scales)})` : 'long';
}
