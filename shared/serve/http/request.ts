import { z } from 'zod';
import { UsageError } from '../../base/errors.ts';
import { grouped } from '../../base/wording.ts';
import { validateInput } from '../validate-input.ts';
import { TooLargeError } from './problem.ts';
import type { Call, Route } from './route.ts';

export const FILTER_PREFIX = 'where.';
const MOST_JSON_BYTES = 2 ** 20;

/** A query parameter that is a whole number. `1e3`, `0x10` and nothing at all are not. */
export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): z.ZodType<number> {
  return z.preprocess(
    (written) => (/^-?\d+$/.test(String(written)) ? Number(written) : written),
    z
      .int({ error: 'expected a whole number' })
      .min(least, `the least is ${least}`)
      .max(most, `the most is ${most}`),
  );
}

/** Checks a request against what its route declares. */
export async function readRequest(
  route: Route,
  request: Request,
): Promise<Omit<Call, 'workspace' | 'caller' | 'params'>> {
  const url = new URL(request.url);
  // The key is the host's business, and must not find its way into a link.
  url.searchParams.delete('code');
  // Azure's front end takes the TLS off.
  if (!['127.0.0.1', 'localhost'].includes(url.hostname)) url.protocol = 'https:';

  const where = new Map<string, string[]>();
  const given = new Map<string, string>();
  for (const [name, value] of url.searchParams) {
    if (route.hasFilters && name.startsWith(FILTER_PREFIX))
      where.set(name.slice(FILTER_PREFIX.length), url.searchParams.getAll(name));
    else if (given.has(name)) throw new UsageError(`${name}: it is given twice`);
    else given.set(name, value);
  }
  const query = validateInput(route.query ?? z.strictObject({}), Object.fromEntries(given));

  const bytes = await readBody(request, route.mostUploadBytes ?? MOST_JSON_BYTES);
  const body = route.body && validateInput(route.body, parseJson(bytes));
  return { url, method: request.method, headers: request.headers, query, where, body, bytes };
}

/** Refuses a body by its declared length, or else as soon as too much of it has come. */
async function readBody({ body, headers }: Request, most: number): Promise<Uint8Array> {
  const tooLarge = (): Error => new TooLargeError(`The body may have at most ${grouped(most)} bytes.`);
  if (Number(headers.get('content-length')) > most) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > most) throw tooLarge();
    chunks.push(chunk);
  }
  return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes).trim() || '{}');
  } catch {
    throw new UsageError('The body is not JSON.');
  }
}
