import { listedInQuotes } from '../../../base/wording.ts';
import { enforce, type Limits } from '../limits.ts';
import { FileRefusedError } from '../reader-types.ts';
import { MalformedJson } from './split.ts';

/** What a scan meets in JSON documents. Lists within lists, and all else within them, are left as bytes. */
export type JsonScanEvent =
  | { kind: 'document' }
  | { kind: 'key'; path: string }
  | { kind: 'list'; path: string }
  /** Some of what stands between the brackets of the latest list, as byte text. */
  | { kind: 'items'; bytes: string };

/** Walks one document, or several that follow one another or fill an array. None need fit in memory. */
export async function* landmarks(
  chunks: AsyncIterable<Buffer>,
  limits: Limits,
): AsyncGenerator<JsonScanEvent> {
  const token = /"[^"\\]*(?:\\.[^"\\]*)*(")?|[[\]{}:]/gs;
  /** The latest key of each open object. */
  const keys: string[] = [];
  let [text, lastString, listDepth, isInRootArray] = ['', '""', 0, false];
  for await (const chunk of chunks) {
    text += chunk.toString('latin1');
    let [itemsFrom, end] = [0, text.length];
    token.lastIndex = 0;
    for (let found = token.exec(text); found; found = token.exec(text)) {
      const [first] = found[0];
      if (first === '"') {
        if (!found[1]) {
          end = found.index;
          break;
        }
        lastString = found[0];
      } else if (listDepth > 0) {
        if (first !== ':') listDepth += first === '[' || first === '{' ? 1 : -1;
        if (listDepth === 0) yield { kind: 'items', bytes: text.slice(itemsFrom, found.index) };
      } else if (first === '{') {
        enforce(limits, 'jsonDepth', keys.push(''));
        if (keys.length === 1) yield { kind: 'document' };
      } else if (first === '}') {
        if (keys.pop() === undefined) throw broken();
      } else if (keys.length === 0) {
        if (first === ':' || isInRootArray === (first === '[')) throw broken();
        isInRootArray = first === '[';
      } else if (first === ':') {
        keys[keys.length - 1] = keyOf(lastString);
        yield { kind: 'key', path: keys.join('.') };
      } else if (first === '[') {
        [listDepth, itemsFrom] = [1, token.lastIndex];
        yield { kind: 'list', path: keys.join('.') };
      } else throw broken();
    }
    if (listDepth > 0) yield { kind: 'items', bytes: text.slice(itemsFrom, end) };
    text = text.slice(end);
    enforce(limits, 'rowBytes', text.length);
  }
  if (keys.length > 0 || isInRootArray || text !== '') throw broken();
}

function broken(): MalformedJson {
  return new MalformedJson('The JSON is broken or breaks off, so rows may be missing. Drop it again, whole.');
}

function keyOf(literal: string): string {
  try {
    return JSON.parse(Buffer.from(literal, 'latin1').toString());
  } catch {
    throw broken();
  }
}

/** The lists at `path` in every document, joined into one JSON array. A document with no such list is refused. */
export async function* recordsAt(
  path: string,
  chunks: AsyncIterable<Buffer>,
  limits: Limits,
): AsyncGenerator<Buffer> {
  const others = new Set<string>();
  let [isWanted, lacksList] = [false, false];
  const requireList = (): void => {
    if (!lacksList) return;
    const lists = others.size > 0 ? `Its lists are ${listedInQuotes([...others])}.` : 'It has no list.';
    throw new FileRefusedError(`The JSON has no list at "${path}", which \`records\` names. ${lists}`);
  };
  yield Buffer.from('[');
  for await (const mark of landmarks(chunks, limits)) {
    if (mark.kind === 'document') {
      requireList();
      lacksList = true;
    } else if (mark.kind === 'list') {
      isWanted = mark.path === path;
      if (isWanted) {
        lacksList = false;
        yield Buffer.from(',');
      } else if (others.size < 100) others.add(mark.path);
    } else if (mark.kind === 'items' && isWanted) yield Buffer.from(mark.bytes, 'latin1');
  }
  requireList();
  yield Buffer.from(']');
}
