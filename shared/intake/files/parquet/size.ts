import { TooLargeError } from '../../../engine/engine.ts';
import type { Expansion } from '../expansion-limit.ts';
import { enforce } from '../limits.ts';
import type { ReadContext } from '../reader-types.ts';
import type { Footer } from './footer.ts';
import { type Leaf, sumLeaves } from './stored-type.ts';

/** With Node's own, this keeps a process under 600 MB. */
const TRIAL_MIB = 416;

/** Parquet stores a repeated value once by design, so only the bytes of a row beyond these count as expansion. */
const FREE_ROW_BYTES = 1024;

/** The footer bounds what the pages hold. What a dictionary unfolds to must be measured, unless it is surely small. */
export async function enforceSize(
  footer: Footer,
  { path, from }: { path: string; from: string },
  { limits, duckdb }: ReadContext,
  expansion: Expansion,
): Promise<void> {
  expansion.addStreamed(Math.max(footer.pageBytes, footer.rows / 8));
  const bytes = (value: string, { name }: Leaf): string | undefined =>
    name === 'BLOB'
      ? `octet_length(${value})`
      : /^(VARCHAR|JSON)$/.test(name)
        ? `strlen(${value})`
        : undefined;
  const sizes = footer.columns.flatMap(({ type }, at) => sumLeaves(`c${at}`, type, bytes));
  if (sizes.length === 0 || footer.mostTextBytes <= Math.min(limits.rowBytes, limits.freeExpansionBytes))
    return;

  // DuckDB unfolds 2,048 rows at once, and may round their room up to double. So a small file that overflows
  // twice its allowance is past the limit, and need not fill the machine to show it.
  const isOnTrial = footer.copiesText && 2 * expansion.allowance < TRIAL_MIB * 2 ** 20;
  const trial = isOnTrial
    ? await duckdb.confinedTo([path], { MILLRACE_MEMORY_MB: String(TRIAL_MIB), MILLRACE_THREADS: '1' })
    : undefined;
  const measure = `
    SELECT max(bytes) AS longest, sum(greatest(bytes - ${FREE_ROW_BYTES}, 0)) AS beyond
    FROM (SELECT ${balancedSum(sizes.map((size) => `coalesce(${size}, 0)`))} AS bytes ${from})`;
  try {
    const [found = {}] = await (trial ?? duckdb).all(measure);
    enforce(limits, 'rowBytes', Number(found.longest));
    expansion.addStreamed(Number(found.beyond));
  } catch (error) {
    if (trial && error instanceof TooLargeError) expansion.addStreamed(expansion.allowance + 1);
    throw error;
  } finally {
    await trial?.close();
  }
}

/** A chain of two thousand additions is deeper than DuckDB allows an expression to be. */
function balancedSum(terms: string[]): string {
  if (terms.length < 2) return terms[0] ?? '0';
  const half = terms.length >> 1;
  return `(${balancedSum(terms.slice(0, half))} + ${balancedSum(terms.slice(half))})`;
}
