import { isUtf8 } from 'node:buffer';
import { listed } from '../../../base/wording.ts';
import { membersOf } from '../../files/json/members.ts';
import type { TypedCell } from '../../files/typed-rows.ts';
import { MalformedReplyError } from '../../remote/service.ts';

/** One reply. JSON stays text throughout, because parsing would round long numbers. */
export interface Page {
  url: URL;
  headers: Headers;
  body: Buffer;
  /** Set if the body is one JSON document. */
  json?: string;
}

export function readPage(url: URL, headers: Headers, body: Buffer): Page {
  const contentType = headers.get('content-type') ?? '';
  if (/ndjson|jsonl|json-seq/.test(contentType) || body.length === 0) return { url, headers, body };
  const json = body.toString().trim();
  try {
    if (/^[[{]/.test(json) && isUtf8(body) && JSON.parse(json)) return { url, headers, body, json };
  } catch {
    // It may be CSV that begins with a bracket, or JSON Lines under a wrong content type.
  }
  if (/json/.test(contentType) && !/^\{.*\}\r?\n\{/.test(json))
    throw new MalformedReplyError('sent JSON that is not valid.');
  return { url, headers, body };
}

/** The value at a path such as `meta.next`: null for JSON's null, and nothing where a key is missing. */
export function valueAt(json: string, path: string): TypedCell | null | undefined {
  if (!json.startsWith('{')) return undefined;
  const { keys, values } = membersOf(json);
  // A key may hold dots itself, as `@odata.nextLink` does.
  if (keys.includes(path)) return values[keys.indexOf(path)] ?? null;
  const at = keys.findIndex((key) => path.startsWith(`${key}.`));
  if (at < 0) return undefined;
  const inner = values[at];
  return inner ? valueAt(inner.isNested ? inner.text : '', path.slice(`${keys[at]}.`.length)) : null;
}

/** Every value outside a list, with its path. A list counts as one value. */
export function envelopeOf(json: string, prefix = ''): [path: string, value: TypedCell][] {
  if (!json.startsWith('{')) return [];
  const { keys, values } = membersOf(json);
  return values.flatMap((value, at): [string, TypedCell][] => {
    if (!value) return [];
    const path = prefix + keys[at];
    return value.isNested && value.text.startsWith('{')
      ? envelopeOf(value.text, `${path}.`)
      : [[path, value]];
  });
}

const isList = (value: TypedCell): boolean => Boolean(value.isNested) && value.text.startsWith('[');

/** A page's records as they stand between the brackets of their list. */
export function recordsOf(json: string, path: string | undefined): string {
  const list =
    path === undefined ? { kind: 'string' as const, text: json, isNested: true } : valueAt(json, path);
  if (list && isList(list)) return list.text.slice(1, -1).trim();
  // Null may be an error's empty data, which must not pass for an empty table.
  const lists = envelopeOf(json).flatMap(([where, value]) => (isList(value) ? where : []));
  const advice =
    lists.length > 0
      ? `Set config.records to the list's path: ${listed(lists)}.`
      : 'It holds no list at all.';
  throw new Error(
    `${path === undefined ? 'the reply is no list of records' : `the reply has no list at ${path}`}. ${advice}`,
  );
}
