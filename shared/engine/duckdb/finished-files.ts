import { open, readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

const POLL_MS = 200;

/**
 * While DuckDB writes one file after another into a folder, hands over each that it has finished. DuckDB does
 * not say when that is, so a file counts as finished once it ends as Parquet does and a later one is there.
 * Gives the size that each had then, by name, which the caller must compare with what DuckDB reports.
 */
export async function takeFinishedFiles(
  folder: string,
  writing: Promise<unknown>,
  take: (file: string) => Promise<void>,
): Promise<Map<string, number>> {
  const ended = new AbortController();
  const end = (): void => ended.abort();
  writing.then(end, end);
  const sizes = new Map<string, number>();
  const numberOf = (name: string): number => Number(/\d+/.exec(name)?.[0]);
  while (await setTimeout(POLL_MS, true, { signal: ended.signal }).catch(() => false)) {
    const names = (await readdir(folder).catch(() => [])).sort((a, b) => numberOf(a) - numberOf(b));
    for (const file of names.slice(0, -1).map((name) => join(folder, name))) {
      // A failing query deletes its files.
      const size = await sizeIfClosed(file).catch(() => undefined);
      if (size === undefined) break;
      await take(file);
      sizes.set(basename(file), size);
    }
  }
  return sizes;
}

async function sizeIfClosed(path: string): Promise<number | undefined> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    if (size < 12) return undefined;
    const { buffer } = await file.read(Buffer.alloc(8), 0, 8, size - 8);
    return buffer.toString('latin1', 4) === 'PAR1' && buffer.readUInt32LE(0) < size ? size : undefined;
  } finally {
    await file.close();
  }
}
