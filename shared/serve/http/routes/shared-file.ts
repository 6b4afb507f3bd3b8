import { NotFoundError } from '../../../base/errors.ts';
import { withoutLayer } from '../../../catalog/table-name.ts';
import { tableRoot } from '../../../lake/lake.ts';
import type { Store } from '../../../storage/store.ts';
import { checkLink, linkSchema } from '../../sharing/links.ts';
import { sharedWith } from '../../sharing/shares.ts';
import { problem } from '../problem.ts';
import { route } from '../route.ts';

const PARQUET = 'application/vnd.apache.parquet';
const PIECE_BYTES = 8 * 2 ** 20;

/** Files pass through the app, so that a link works on any store and ends the moment that it is revoked. */
export const sharedFile = route({
  method: 'GET',
  path: '/sharing/file',
  role: 'recipient',
  summary: 'Read a shared file, by a link that a query gave. The link needs no token',
  query: linkSchema,
  replies: {
    200: { description: 'The file', mediaTypes: [PARQUET] },
    206: { description: 'The part of it that Range asked for', mediaTypes: [PARQUET] },
  },
  async handle({ workspace: { project, lake }, method, headers: asked, query: link }) {
    const { token, path: file } = await checkLink(lake, link);
    sharedWith(project, token.recipient, { table: withoutLayer(link.view) });
    const path = `${tableRoot(link.view)}/${file}`;
    const gone = new NotFoundError('This file is no longer kept. Query the table again.');
    const size = (await lake.store.stat(path))?.size;
    if (size === undefined) throw gone;

    const range = rangeOf(asked.get('range'), size);
    const [start, end] = range ?? [0, size];
    if (start >= end) {
      const refusal = problem(416, `The file has ${size} bytes.`);
      refusal.headers.set('content-range', `bytes */${size}`);
      return refusal;
    }
    const body = method === 'HEAD' ? null : await streamOf(lake.store, path, [start, end], gone);
    const headers = {
      'content-type': PARQUET,
      'content-length': String(end - start),
      'accept-ranges': 'bytes',
      ...(range && { 'content-range': `bytes ${start}-${end - 1}/${size}` }),
    };
    return new Response(body, { status: range ? 206 : 200, headers });
  },
});

/** Fetches a piece when the last has been taken. The first is fetched at once, so that a fault still sets the status. */
async function streamOf(
  store: Store,
  path: string,
  [start, end]: [number, number],
  gone: Error,
): Promise<ReadableStream<Uint8Array>> {
  let at = start;
  async function nextPiece(): Promise<Uint8Array> {
    const piece = await store.getRange(path, at, Math.min(PIECE_BYTES, end - at));
    if (!piece?.length) throw gone;
    at += piece.length;
    return piece;
  }
  const first = await nextPiece();
  return new ReadableStream({
    start: (stream) => stream.enqueue(first),
    pull: async (stream) => (at < end ? stream.enqueue(await nextPiece()) : stream.close()),
  });
}

/** One range, with its end exclusive. HTTP lets a server ignore any other kind. */
function rangeOf(header: string | null, size: number): [number, number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/.exec(header ?? '') ?? [];
  if (first) return [Number(first), last ? Math.min(Number(last) + 1, size) : size];
  return last ? [Math.max(0, size - Number(last)), size] : undefined;
}
