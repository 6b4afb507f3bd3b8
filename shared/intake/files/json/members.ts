import type { TypedCell } from '../typed-rows.ts';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
  skipSpacing,
  stringEnd,
  wordEnd,
} from './tokens.ts';

export interface Members {
  keys: string[];
  values: (TypedCell | undefined)[];
  depth: number;
}

const spacing = /("[^"\\]*(?:\\.[^"\\]*)*")|\s+/g;

/**
 * The members of an object that is known to be valid JSON. They are cut from its text, because parsing
 * would round long numbers, reorder numeric keys and drop a repeated one.
 */
export function membersOf(json: string): Members {
  const members: Members = { keys: [], values: [], depth: 1 };
  const hasEscapes = json.includes('\\');
  const unquoted = (start: number, end: number): string =>
    hasEscapes ? JSON.parse(json.slice(start, end)) : json.slice(start + 1, end - 1);
  let at = skipSpacing(json, 0);
  if (json.charCodeAt(at) !== OPEN_OBJECT) return members;
  // Each turn begins at a key, and ends at the comma or brace after its value.
  for (at = skipSpacing(json, at + 1); json.charCodeAt(at) === QUOTE; at = skipSpacing(json, at + 1)) {
    const keyEnd = stringEnd(json, at);
    members.keys.push(unquoted(at, keyEnd));
    const start = skipSpacing(json, skipSpacing(json, keyEnd) + 1);
    const first = json.charCodeAt(start);
    if (first === QUOTE) {
      at = stringEnd(json, start);
      members.values.push({ kind: 'string', text: unquoted(start, at) });
    } else if (first === OPEN_OBJECT || first === OPEN_ARRAY) {
      const { end, depth, isSpaced } = nestedValue(json, start);
      const text = json.slice(start, end);
      members.values.push({
        kind: 'string',
        text: isSpaced ? text.replace(spacing, '$1') : text,
        isNested: true,
      });
      members.depth = Math.max(members.depth, depth + 1);
      at = end;
    } else {
      at = wordEnd(json, start);
      members.values.push(wordCell(json.slice(start, at)));
    }
    at = skipSpacing(json, at);
  }
  return members;
}

function wordCell(word: string): TypedCell | undefined {
  if (word === 'null') return undefined;
  return { kind: word === 'true' || word === 'false' ? 'boolean' : 'number', text: word };
}

function nestedValue(json: string, start: number): { end: number; depth: number; isSpaced: boolean } {
  let at = start;
  let open = 0;
  let depth = 0;
  let isSpaced = false;
  do {
    const code = json.charCodeAt(at);
    at = code === QUOTE ? stringEnd(json, at) : at + 1;
    if (code === OPEN_OBJECT || code === OPEN_ARRAY) depth = Math.max(depth, ++open);
    else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) open--;
    else if (code <= SPACE) isSpaced = true;
  } while (open > 0 && at < json.length);
  return { end: at, depth, isSpaced };
}
