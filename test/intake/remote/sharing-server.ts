import { add, asLines, metaData } from './delta-log.ts';
import { serve, serveFiles } from './loopback.ts';

export const token = 'BEARER-SECRET';

export interface SharedVersion {
  fields: object;
  partitionColumns?: string[];
  /** Answered in the `delta` format, if given. */
  readerFeatures?: string[];
  files: { id: string; bytes: Uint8Array; partitionValues?: object; stats?: string; vector?: object }[];
}

/** A Delta Sharing server, written from PROTOCOL.md. It has one share, `retail`, whose one schema is `sales`. */
export async function serveShare(tables: Record<string, SharedVersion[]>, options = {}) {
  const storage = await serveFiles();
  const state = {
    pageSize: 100,
    history: false,
    refreshTokens: false,
    tokens: [token],
    afterQuery: () => {},
    ...options,
  };

  function fileLine({ id, bytes, size = bytes.length, partitionValues = {}, stats, vector }, asDelta) {
    const [url, rest] = [storage.link(id, bytes), { partitionValues, size, stats }];
    if (!asDelta) return { file: { url, id, ...rest } };
    const deletionVector = vector && {
      storageType: 'p',
      pathOrInlineDv: storage.link('vectors', vector.file),
      ...vector.place,
    };
    return {
      file: {
        id,
        deletionVectorFileId: vector && 'vectors',
        deltaSingleAction: add(url, { ...rest, deletionVector }),
      },
    };
  }

  function tableReply(versions, call, { headers, body }) {
    const asked = call === 'query' ? JSON.parse(body) : {};
    if (asked.version !== undefined && !state.history)
      return { status: 400, body: { message: 'History is not shared.' } };
    const [paged, first = 0] = asked.pageToken?.split(':').map(Number) ?? [];
    const version = paged ?? asked.version ?? Number(asked.refreshToken?.slice(1) ?? versions.length - 1);
    const { fields, partitionColumns = [], readerFeatures, files } = versions[version];
    const capabilities = String(headers['delta-sharing-capabilities']);
    if (
      readerFeatures &&
      ![...readerFeatures, 'responseformat=delta'].every((need) => capabilities.includes(need.toLowerCase()))
    )
      return { status: 400, body: { message: `The client must support ${readerFeatures}.` } };

    const described = metaData(fields, { partitionColumns });
    const lines = readerFeatures
      ? [
          { protocol: { deltaProtocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures } } },
          { metaData: { deltaMetadata: described.metaData } },
        ]
      : [{ protocol: { minReaderVersion: 1 } }, described];
    const replyHeaders = { 'delta-table-version': String(version) };
    if (call === 'metadata') return { headers: replyHeaders, body: asLines(lines) };

    const next = first + state.pageSize;
    const endStreamAction = {
      nextPageToken: next < files.length ? `${version}:${next}` : '',
      refreshToken:
        state.refreshTokens && asked.includeRefreshToken && first === 0 ? `r${version}` : undefined,
    };
    const wantsEnd = capabilities.includes('includeendstreamaction=true');
    const text = asLines([
      ...lines,
      ...files.slice(first, next).map((file) => fileLine(file, readerFeatures)),
      ...(wantsEnd ? [{ endStreamAction }] : []),
    ]);
    state.afterQuery();
    return {
      headers: { ...replyHeaders, 'delta-sharing-capabilities': `includeEndStreamAction=${wantsEnd}` },
      body: text,
    };
  }

  const server = await serve((request) => {
    const bearer = String(request.headers.authorization).replace('Bearer ', '');
    if (!state.tokens.includes(bearer))
      return { status: 401, body: { errorCode: 'UNAUTHENTICATED', message: `Bad token ${bearer}` } };
    if (request.path === '/prefix/shares/retail/all-tables') {
      // The first page has no items, which the protocol allows.
      if (!request.query.has('pageToken')) return { body: { nextPageToken: 'more' } };
      return {
        body: { items: Object.keys(tables).map((name) => ({ name, schema: 'sales', share: 'retail' })) },
      };
    }
    const [, table = '', call] =
      /^\/prefix\/shares\/retail\/schemas\/sales\/tables\/(\w+)\/(metadata|query)$/.exec(request.path) ?? [];
    return tables[table]
      ? tableReply(tables[table], call, request)
      : { status: 404, body: { message: 'No such table.' } };
  });
  const profile = { shareCredentialsVersion: 1, endpoint: `${server.url}/prefix/`, bearerToken: token };
  return { server, storage, state, profile, env: { SHARE: JSON.stringify(profile) } };
}
