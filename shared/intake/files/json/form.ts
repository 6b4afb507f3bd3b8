import { type ByteSource, firstBytes } from '../bytes.ts';
import type { Utf8File } from '../text/encoding.ts';

/** `objects` are spread over several lines each, one after another. */
export type JsonForm = 'lines' | 'array' | 'objects';

/** How the file holds its records, or undefined if it is not JSON. */
export async function jsonForm(file: Utf8File<ByteSource>, name: string): Promise<JsonForm | undefined> {
  const head = (await firstBytes(file.path, 2 ** 16)).toString('latin1', file.start).trimStart();
  const isNamedJson = /\.(json|jsonl|ndjson)$/i.test(name);
  const lines = head.split(/[\r\n]+/, 100);
  const hasObjectLine = lines.some((line) => /^\{\s*".*\}\s*$/.test(line));
  if (/^\[\s*(\{\s*["}]|\]\s*$)/.test(head) || (isNamedJson && head.startsWith('[') && !hasObjectLine)) {
    return 'array';
  }
  if (/^\{[ \t]*[\r\n]\s*"/.test(head)) return 'objects';
  if (/^\{\s*("([^"\\]|\\.)*"\s*:|\}\s*([\r\n]|$))/.test(head)) return spansLines(head) ? 'objects' : 'lines';
  return isNamedJson && hasObjectLine ? 'lines' : undefined;
}

/** Whether the first object goes on over a line break. A first line that was cut short is followed by no valid rest. */
function spansLines(head: string): boolean {
  const open: string[] = [];
  let [previous, hasBreak, spans] = ['', false, false];
  for (const [token] of head.matchAll(/"(?:[^"\\\r\n]|\\.)*"?|[[\]{},:\r\n]|[^\s"[\]{},:]+/g)) {
    if (token === '\n' || token === '\r') {
      hasBreak = true;
      continue;
    }
    const startsValue = !/^[\]},:]/.test(token);
    const wantsKey = open.at(-1) === '{' && (previous === ',' || previous === '{');
    if (startsValue && (/^[^[{,:]/.test(previous) || (wantsKey && token[0] !== '"'))) return false;
    spans ||= hasBreak;
    if (token === '{' || token === '[') open.push(token);
    if ((token === '}' || token === ']') && open.pop() && open.length === 0) break;
    previous = token;
  }
  return spans;
}
