import { chunkBytes, chunksOf } from '../bytes.ts';
import { enforce, type Limits } from '../limits.ts';
import { FileRefusedError } from '../reader-types.ts';
import type { Utf8File } from '../text/encoding.ts';

/** One record's JSON, as byte text, not yet known to be valid. */
export interface JsonText {
  line: number;
  bytes: string;
}

export class MalformedJson extends FileRefusedError {}

export function jsonChunks({ path, start }: Utf8File): AsyncIterable<Buffer> {
  return chunksOf(path, start, chunkBytes / 8);
}

export async function* splitLines(file: Utf8File, limits: Limits): AsyncGenerator<JsonText[]> {
  let line = 0;
  let held = '';
  const record = (bytes: string): JsonText => {
    enforce(limits, 'rowBytes', bytes.length);
    return { line: ++line, bytes };
  };
  for await (const chunk of jsonChunks(file)) {
    // A CR alone is white space to JSON, so it ends a line only between two objects.
    const lines = (held + chunk.toString('latin1')).split(/\r?\n|\r(?=\{)(?<=\}\r+)/);
    held = lines.pop() ?? '';
    enforce(limits, 'rowBytes', held.length);
    yield lines.map(record);
  }
  yield [record(held)];
}

/** The elements of one array, or objects that follow one another. Neither need fit in memory. */
export async function* splitValues(
  chunks: AsyncIterable<Buffer>,
  inArray: boolean,
  limits: Limits,
): AsyncGenerator<JsonText[]> {
  const token = /"[^"\\]*(?:\\.[^"\\]*)*(")?|[[\]{},]/gs;
  const outer = inArray ? 1 : 0;
  let [line, depth, scanned, text, isClosed] = [0, 0, 0, '', false];
  const malformed = (what: string): MalformedJson =>
    new MalformedJson(`The JSON ${what} after record ${line}, so rows may be missing. Drop it again, whole.`);

  for await (const chunk of chunks) {
    const records: JsonText[] = [];
    let start = 0;
    const take = (end: number): void => {
      const bytes = text.slice(start, end).trim();
      enforce(limits, 'rowBytes', bytes.length);
      if (bytes !== '') records.push({ line: ++line, bytes });
    };
    text += chunk.toString('latin1');
    token.lastIndex = scanned;
    scanned = text.length;
    for (let found = token.exec(text); found; found = token.exec(text)) {
      const [first] = found[0];
      if (isClosed) throw malformed('goes on past the end of its array');
      if (first === '"') {
        if (found[1]) continue;
        scanned = found.index;
        break;
      }
      if (first === '[' || first === '{') {
        if (++depth === outer) start = token.lastIndex;
        continue;
      }
      if (first !== ',' && --depth < 0) throw malformed('is broken');
      isClosed = depth < outer;
      if (first === ',' ? depth === outer : depth === 0) {
        take(first === ',' || inArray ? found.index : token.lastIndex);
        start = token.lastIndex;
      }
    }
    text = text.slice(start);
    scanned -= start;
    enforce(limits, 'rowBytes', text.length);
    yield records;
  }
  if (depth > 0 || text.trim() !== '')
    throw malformed(isClosed ? 'goes on past the end of its array' : 'breaks off');
}
