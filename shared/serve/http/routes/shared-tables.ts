import { z } from 'zod';
import { UsageError } from '../../../base/errors.ts';
import { fingerprint } from '../../../base/fingerprint.ts';
import { tableName } from '../../../catalog/table-name.ts';
import { encodeSchema } from '../../../delta/schema.ts';
import { encodeStats } from '../../../delta/stats.ts';
import { Reader, type ResolvedTable } from '../../reader.ts';
import { resolveForViewer } from '../../row-access.ts';
import { signLink } from '../../sharing/links.ts';
import { sharedWith } from '../../sharing/shares.ts';
import { bearerOf, type Token } from '../../sharing/tokens.ts';
import { type Call, route } from '../route.ts';

const TABLE = '/sharing/shares/{share}/schemas/{schema}/tables/{table}';
const NDJSON = 'application/x-ndjson; charset=utf-8';
const headers = { 'Delta-Table-Version': "The number of the pipeline's current release" };
const NO_HISTORY = 'Only the current version of a table is shared, not its history.';

/** `version` is the release's number, which unlike the view's own version still rises on a rollback. */
type Opened = ResolvedTable & { token: Token; view: string; version: number };

async function open({ workspace, headers, params }: Call<typeof TABLE>): Promise<Opened> {
  const token = await bearerOf(workspace.lake, headers);
  sharedWith(workspace.project, token.recipient, params);
  const view = tableName('views', params.table);
  const found = await resolveForViewer({ kind: 'service' }, new Reader(workspace), view);
  return { ...found, token, view, version: found.release?.number ?? 0 };
}

/** A client that asks for the `delta` format alone would misread the reply, and fail with no cause. */
function requireParquetFormat(asked: Headers): void {
  const formats = /responseformat=([^;]*)/i.exec(asked.get('delta-sharing-capabilities') ?? '')?.[1];
  if (formats && !/parquet/i.test(formats)) {
    throw new UsageError(
      `Tables are shared in the parquet response format, not as ${formats}. In Python, leave out use_delta_format; in Spark, the option responseFormat.`,
    );
  }
}

function reply({ version }: Opened, lines: object[] = []): Response {
  return new Response(lines.map((line) => `${JSON.stringify(line)}\n`).join(''), {
    headers: {
      'content-type': NDJSON,
      'delta-table-version': String(version),
      'delta-sharing-capabilities': 'responseformat=parquet',
    },
  });
}

function described({ view, columns, snapshot }: Opened): object[] {
  const commented = Object.entries(snapshot?.comments ?? {}).map(([name, comment]) => ({
    name,
    metadata: { comment },
  }));
  const metaData = {
    id: snapshot?.id ?? view,
    description: snapshot?.description,
    format: { provider: 'parquet' },
    schemaString: encodeSchema(columns, commented),
    // The files hold their partition columns, so a client need not rebuild any from text.
    partitionColumns: [],
  };
  return [{ protocol: { minReaderVersion: 1 } }, { metaData }];
}

const versionRoutes = [TABLE, `${TABLE}/version` as const].map((path) =>
  route({
    method: 'GET',
    path,
    role: 'recipient',
    summary:
      path === TABLE ? "Get a table's version, as older clients do with HEAD" : "Get a table's version",
    query: z.object({ startingTimestamp: z.never({ error: NO_HISTORY }).optional() }),
    replies: { 200: { description: 'The version is in a header', headers } },
    handle: async (call) => reply(await open(call)),
  }),
);

const metadata = route({
  method: 'GET',
  path: `${TABLE}/metadata`,
  role: 'recipient',
  summary: "Get a table's schema",
  query: z.object({}),
  replies: { 200: { description: 'A protocol and a metaData line', mediaTypes: [NDJSON], headers } },
  async handle(call) {
    const table = await open(call);
    requireParquetFormat(call.headers);
    return reply(table, described(table));
  },
});

const noHistory = z.null({ error: NO_HISTORY }).optional();

const files = route({
  method: 'POST',
  path: `${TABLE}/query`,
  role: 'recipient',
  summary: "Get links to a table's files",
  // The protocol lets a server ignore the hints that the rest of a body holds.
  body: z.object({ version: z.int().nullish(), timestamp: noHistory, startingVersion: noHistory }),
  replies: {
    200: { description: 'The same two lines, and one for each file', mediaTypes: [NDJSON], headers },
  },
  async handle(call) {
    const table = await open(call);
    requireParquetFormat(call.headers);
    const { token, view, columns, snapshot, version } = table;
    if ((call.body.version ?? version) !== version) throw new UsageError(`${NO_HISTORY} That is ${version}.`);
    const lines = (snapshot?.files ?? []).map((file) => {
      const link = signLink(token, view, file.path, call.workspace.lake.clock());
      return {
        file: {
          url: new URL(`/api/sharing/file?${new URLSearchParams(link)}`, call.url).href,
          id: fingerprint([view, file.path]),
          partitionValues: {},
          size: file.size,
          stats: encodeStats(file, columns),
          expirationTimestamp: Number(link.expires),
        },
      };
    });
    return reply(table, [...described(table), ...lines]);
  },
});

export const sharedTables = [...versionRoutes, metadata, files];
