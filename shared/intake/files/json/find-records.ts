import { matchHeaders } from '../headers.ts';
import { FileRefusedError, type ReadContext } from '../reader-types.ts';
import { fromByteText } from '../text/byte-text.ts';
import type { Utf8File } from '../text/encoding.ts';
import { landmarks } from './envelope.ts';
import { jsonChunks } from './split.ts';

/** Enough of a list to see its records' keys, and enough of a document to see its lists. */
const [SAMPLE_BYTES, SCAN_BYTES] = [2 ** 16, 2 ** 23];

interface RecordList {
  path: string;
  sample: string;
  bytes: number;
}

/**
 * Looks for records inside an envelope, where `records` is not set. It is sure where only one list has the
 * source's fields and the document itself has none. An order with its lines looks the same as an envelope, so
 * anything less is only a guess.
 */
export async function findRecords(
  file: Utf8File,
  context: ReadContext,
): Promise<{ path: string; isSure: boolean; others: string[] } | undefined> {
  const { keys, lists, isAlone } = await firstDocument(file, context);
  const { fields } = context.spec;
  const matched = (names: string[]): number => matchHeaders(names, fields).size;
  const [best, ...rest] = lists
    .filter(({ sample }) => /^\s*\{/.test(sample))
    .map((list) => ({ ...list, matched: matched(keysIn(list.sample)) }))
    .sort((a, b) => b.matched - a.matched || b.bytes - a.bytes);
  const own = matched(keys);
  if (!best || (fields.length > 0 && best.matched <= own)) return undefined;
  const isSure = fields.length > 0 && own === 0 && !rest[0]?.matched;
  const others = rest.map(({ path }) => path);
  return isSure || isAlone || (fields.length > 0 && own === 0)
    ? { path: best.path, isSure, others }
    : undefined;
}

async function firstDocument(
  file: Utf8File,
  { limits }: ReadContext,
): Promise<{ keys: string[]; lists: RecordList[]; isAlone: boolean }> {
  const [keys, lists]: [string[], RecordList[]] = [[], []];
  let [documents, scanned] = [0, 0];
  try {
    for await (const mark of landmarks(jsonChunks(file), limits)) {
      if (mark.kind === 'document' && ++documents > 1) break;
      if (mark.kind === 'key') keys.push(mark.path);
      if (mark.kind === 'list') lists.push({ path: mark.path, sample: '', bytes: 0 });
      const list = lists.at(-1);
      if (mark.kind === 'items' && list) {
        list.sample += mark.bytes.slice(0, SAMPLE_BYTES - list.sample.length);
        list.bytes += mark.bytes.length;
      }
      scanned += mark.kind === 'items' ? mark.bytes.length : 64;
      if (scanned > SCAN_BYTES) break;
    }
  } catch (error) {
    // The reader says what is wrong, and may lose only one line to it.
    if (!(error instanceof FileRefusedError)) throw error;
  }
  return { keys: keys.filter((key) => !key.includes('.')), lists, isAlone: documents === 1 };
}

function keysIn(sample: string): string[] {
  const strings = [...fromByteText(sample).matchAll(/"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?/g)];
  return [...new Set(strings.flatMap(([, key = '', colon]) => (colon ? key : [])))];
}
