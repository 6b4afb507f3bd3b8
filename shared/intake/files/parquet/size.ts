import { stat } from 'node:fs/promises';
import type { DuckDb } from '../../../engine/duckdb/connection.ts';
import { parquetRelation } from '../../../engine/duckdb/parquet-relation.ts';
import { TooLargeError } from '../../../engine/engine.ts';
import { Expansion } from '../expansion-limit.ts';
import { enforce, type Limits } from '../limits.ts';
import { FileRefusedError } from '../reader-types.ts';
import { LEAST_ITEM_BYTES, readStatedSizes, type StatedSizes } from './stated-sizes.ts';
import { type Leaf, parseType, sumLeaves } from './stored-type.ts';

/** The memory in which DuckDB may try to measure a file that could unfold to more. */
const TRIAL_MIB = 192;

/** DuckDB holds at most a row group's pages, unless it copies values out of them. */
const SMALL_GROUP_BYTES = 128 * 2 ** 20;

/** Parquet stores a repeated value once by design, so only the bytes of a row beyond these count as expansion. */
const FREE_ROW_BYTES = 1024;

interface Measuring {
  duckdb: DuckDb;
  limits: Limits;
  expansion: Expansion;
}

/** Holds files to the limits on row length and expansion, in memory that does not grow with their values. */
export async function enforceSize(paths: string[], measuring: Measuring): Promise<void> {
  const { duckdb, limits, expansion } = measuring;
  const files = await readStatedSizes(paths, duckdb);
  for (const { meanRowBytes, pageBytes, rows } of files) {
    enforce(limits, 'rowBytes', meanRowBytes);
    expansion.addStreamed(Math.max(pageBytes, rows / 8));
  }
  // The footer bounds what the pages hold. What they unfold to must be measured, unless it is surely small.
  const unsure = files.filter(
    ({ mostBytes }) => mostBytes > Math.min(limits.rowBytes, limits.freeExpansionBytes),
  );
  const isRisky = (file: StatedSizes): boolean => file.copiesValues || file.groupBytes > SMALL_GROUP_BYTES;
  const risky = unsure.filter(isRisky).map(({ path }) => path);
  const trial =
    risky.length > 0
      ? await duckdb.confinedTo(risky, { MILLRACE_MEMORY_MB: String(TRIAL_MIB), MILLRACE_THREADS: '1' })
      : undefined;
  try {
    for (const file of unsure) {
      const beyond = await measureInEngine(file.path, (isRisky(file) && trial) || duckdb, limits).catch(
        (error) =>
          error instanceof TooLargeError ? measurePages(file.path, measuring) : Promise.reject(error),
      );
      expansion.addStreamed(beyond);
    }
  } finally {
    await trial?.close();
  }
}

/** For the files of a remote table, before they are copied into one. They share one allowance. */
export async function enforceSizeOfAll(
  paths: string[],
  { duckdb, limits }: Omit<Measuring, 'expansion'>,
): Promise<void> {
  let packed = 0;
  for (const path of paths) packed += (await stat(path)).size;
  if (paths.length > 0)
    await enforceSize(paths, { duckdb, limits, expansion: new Expansion(limits, packed) });
}

/** Refuses a row that is too long, and gives the bytes that count as expansion. */
async function measureInEngine(path: string, duckdb: DuckDb, limits: Limits): Promise<number> {
  const columns = await duckdb.all(`DESCRIBE FROM ${parquetRelation(path)}`);
  const sizes = columns.flatMap(({ column_type }, at) =>
    sumLeaves(`c${at}`, parseType(String(column_type)), bytesSql),
  );
  const [found = {}] = await duckdb.all(`
    SELECT max(bytes) AS longest, sum(greatest(bytes - ${FREE_ROW_BYTES}, 0)) AS beyond
    FROM (SELECT ${balancedSum(sizes.map((size) => `coalesce(${size}, 0)`))} AS bytes
      FROM ${parquetRelation(path)} AS stored(${columns.map((_, at) => `c${at}`)}))`);
  enforce(limits, 'rowBytes', Number(found.longest));
  return Number(found.beyond);
}

/** As `measureInEngine`, for a file that it has no room for. */
async function measurePages(path: string, { duckdb, limits }: Measuring): Promise<number> {
  const { rowLengths } = await import('./row-lengths.ts');
  let beyond = 0;
  try {
    for await (const lengths of rowLengths(path, limits))
      beyond = lengths.reduce((sum, length) => sum + Math.max(length - FREE_ROW_BYTES, 0), beyond);
    return beyond;
  } catch (error) {
    if (error instanceof FileRefusedError) throw error;
    // Whether pages that cannot be followed are damaged is for DuckDB to say, with all its memory.
    return measureInEngine(path, duckdb, limits);
  }
}

function bytesSql(value: string, { name }: Leaf, isItem: boolean): string | undefined {
  if (isItem && /^(U?(TINY|SMALL|BIG)INT|U?INTEGER|FLOAT|DOUBLE|DECIMAL.*)$/.test(name))
    return `greatest(strlen(CAST(${value} AS VARCHAR)) + 1, ${LEAST_ITEM_BYTES})`;
  const bytes = {
    BLOB: `octet_length(${value})`,
    VARCHAR: `strlen(${value})`,
    JSON: `strlen(${value})`,
    VARIANT: `strlen(CAST(${value} AS JSON))`,
  }[name];
  return isItem ? `greatest(${bytes ?? 0}, ${LEAST_ITEM_BYTES})` : bytes;
}

/** A chain of two thousand additions is deeper than DuckDB allows an expression to be. */
function balancedSum(terms: string[]): string {
  if (terms.length < 2) return terms[0] ?? '0';
  const half = terms.length >> 1;
  return `(${balancedSum(terms.slice(0, half))} + ${balancedSum(terms.slice(half))})`;
}
