import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { StorageError } from '../../../shared/base/errors.ts';
import { readRemoteIfChanged } from '../../../shared/intake/remote/read-remote.ts';
import { tempFolder } from '../../support/stores.ts';
import { asLines, parquetOf, smallVector, vectorFile } from './delta-log.ts';
import { serve } from './loopback.ts';
import { idsOf, optionsWith, readerOf, since, sourceOf } from './reader.ts';
import { serveShare } from './sharing-server.ts';

const definition = (config = {}) => ({
  type: 'delta_share',
  config: { table: 'retail.sales.orders', connection: 'SHARE', ...config },
});

/** A version with one file for each id. */
const versionOf = async (...ids) => ({
  fields: { id: 'integer' },
  files: await Promise.all(
    ids.map(async (id) => ({ id: `f${id}`, bytes: await parquetOf(`SELECT ${id} AS id`) })),
  ),
});

async function shared(version?, options = {}) {
  const versions = [version ?? (await versionOf(1, 2, 3))];
  const share = await serveShare({ orders: versions }, options);
  return { ...share, versions, ...readerOf(definition, share.env) };
}

describe('rows', () => {
  test('come from every page, with their partition values, and the storage sees no token', async () => {
    const { files } = await versionOf(1, 2, 3);
    const days = ['2025-01-31', '', '2025-02-01'];
    const share = await shared(
      {
        fields: { day: 'date', id: 'integer' },
        partitionColumns: ['day'],
        files: files.map((file, at) => ({ ...file, partitionValues: { day: days[at] } })),
      },
      { pageSize: 2 },
    );
    expect(await share.read()).toMatchObject({
      name: 'retail.sales.orders@v0',
      rows: [
        { day: '2025-01-31', id: 1 },
        { day: null, id: 2 },
        { day: '2025-02-01', id: 3 },
      ],
    });
    expect(share.server.to(/query/)).toHaveLength(2);
    expect(share.storage.requests.map(({ headers }) => headers.authorization)).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });

  test('of an empty table still have columns', async () => {
    expect(await (await shared(await versionOf())).read()).toMatchObject({
      rows: [],
      types: { id: 'INTEGER' },
    });
  });

  test('lose those that deletion vectors hide, in the delta format', async () => {
    const { bytes: file, places } = vectorFile(smallVector(0), smallVector(1));
    const bytes = await parquetOf('SELECT range AS id FROM range(2)');
    const files = places.map((place, at) => ({
      id: `f${at}`,
      bytes,
      vector: { file, place: { ...place, cardinality: 1 } },
    }));
    const share = await shared({ fields: { id: 'long' }, readerFeatures: ['deletionVectors'], files });
    expect(idsOf(await share.read())).toEqual([1, 0]);
    expect(share.storage.to(/vectors/)).toHaveLength(1);
  });

  test('of an unchanged version cost one request, and no download', async () => {
    const share = await shared();
    const { identity } = await share.read();
    const poll = () => readRemoteIfChanged(sourceOf(definition()), identity, optionsWith({ env: share.env }));
    share.server.requests.length = share.storage.requests.length = 0;
    expect(await poll()).toBeUndefined();
    expect([share.server.requests.length, share.storage.requests.length]).toEqual([1, 0]);
    share.versions.push(await versionOf(4));
    expect((await poll()).name).toBe('retail.sales.orders@v1');
  });

  test('of an earlier version need shared history', async () => {
    const share = await shared();
    share.versions.push(await versionOf(4));
    expect((await share.failure({ version: 0 })).message).toContain('History is not shared');
    share.state.history = true;
    expect(idsOf(await share.read({ version: 0 }))).toEqual([1, 2, 3]);
  });

  test('before the start of an incremental read are not downloaded', async () => {
    const version = await versionOf(1, 2, 3);
    for (const [at, file] of version.files.entries())
      file.stats = JSON.stringify({ maxValues: { id: at + 1 }, nullCount: { id: 0 } });
    const share = await shared(version);
    expect(idsOf(await share.read({}, since('id', 'long', '3')))).toEqual([3]);
    expect(share.storage.requests).toHaveLength(1);
  });

  test('of a misspelt table are answered with the nearest name', async () => {
    const { message } = await (await shared()).failure({ table: 'retail.sales.ordrs' });
    expect(message).toContain('Did you mean "retail.sales.orders"?');
  });
});

describe('a fault', () => {
  const withoutLastLine = (usual) => ({ ...usual, body: usual.body.replace(/[^\n]+\n$/, '') });
  const errorLine = asLines([{ endStreamAction: { errorMessage: 'Lost https://store/f?sig=SIGNATURE0' } }]);

  test.each([
    ['answered 503: Busy.', 'server', /query/, { status: 503, body: { message: 'Busy' } }],
    ['answered 500.', 'storage', /f2/, { status: 500 }],
    ['cut short', 'server', /metadata/, { body: '' }],
    ['cut short', 'server', /query/, (usual) => ({ ...usual, cut: true })],
    ['cut short', 'server', /query/, withoutLastLine],
    ['cut short', 'server', /query/, (usual) => ({ ...usual, body: usual.body.slice(0, -60) })],
    ['cut short', 'storage', /f2/, (usual) => ({ ...usual, cut: true })],
    ['cut short', 'storage', /f2/, (usual) => ({ body: usual.body.subarray(0, 50) })],
    [
      'broke off its reply: Lost',
      'server',
      /query/,
      (usual) => ({ body: withoutLastLine(usual).body + errorLine }),
    ],
  ])(
    '"%s" of the %s at %s is overcome if it passes, and named if it lasts',
    async (cause, host, path, fault) => {
      const share = await shared();
      share[host].fault(path, fault, 2);
      expect(idsOf(await share.read())).toEqual([1, 2, 3]);
      expect(share.pauses).toEqual([250, 500]);
      share[host].fault(path, fault);
      const error = await share.failure();
      expect(error).toBeInstanceOf(StorageError);
      expect(error.message).toContain(cause);
    },
  );

  test('of throttling is waited out for as long as the server asks, within reason', async () => {
    const share = await shared();
    const throttle = (wait) =>
      share.server.fault(/query/, { status: 429, headers: { 'retry-after': wait } }, 1);
    throttle('7');
    throttle('Sat, 01 Mar 2025 12:00:09 GMT');
    expect(idsOf(await share.read({}, { clock: () => new Date('2025-03-01T12:00:00Z') }))).toEqual([1, 2, 3]);
    expect(share.pauses).toEqual([7000, 9000]);
    throttle('3600');
    expect((await share.failure()).message).toContain('a wait of 3600 seconds');
  });

  test('of a server that is down names it', async () => {
    const share = await shared();
    share.server.close();
    expect((await share.failure()).message).toMatch(/127\.0\.0\.1.*could not be reached \(ECONNREFUSED\)/);
  });

  test('of a revoked token, or a redirect, is not tried again', async () => {
    const share = await shared(undefined, { tokens: [] });
    expect((await share.failure()).message).toMatch(/answered 401.*wrong, expired or revoked/);
    share.server.fault(/./, { status: 302, headers: { location: share.storage.url } });
    expect((await share.failure()).message).toContain('answered 302');
    expect([share.server.requests.length, share.storage.requests.length]).toEqual([2, 0]);
  });

  test('of pages that never end is refused', async () => {
    const share = await shared();
    share.server.fault(/query/, (usual) => ({
      body: usual.body.replace('"nextPageToken":""', '"nextPageToken":"0:0"'),
    }));
    expect((await share.failure()).message).toContain('the same page');
  });
});

describe('links that expire during a read', () => {
  const ids = [...Array(12).keys()];

  /** The links expire as the first file is served. */
  async function expiring(options, movesOn) {
    const share = await shared(await versionOf(...ids), options);
    const later = await versionOf(99);
    share.storage.fault(
      /./,
      (usual) => {
        share.storage.expire();
        if (movesOn) share.versions.push(later);
        return usual;
      },
      1,
    );
    return share;
  }

  test.each([
    ['by a new query', {}, false],
    ['by a refresh token, after the table has moved on', { refreshTokens: true }, true],
    ['by version, after the table has moved on', { history: true }, true],
  ])('are renewed %s, and each file counts once', async (_how, options, movesOn) => {
    const share = await expiring(options, movesOn);
    expect(idsOf(await share.read())).toEqual(ids);
    expect(share.server.to(/query/).length).toBe(options.history ? 3 : 2);
  });

  test('never mix two versions', async () => {
    expect((await (await expiring({}, true)).failure()).message).toContain('the table has changed since');
  });

  test('are given up when new ones fail too', async () => {
    const share = await shared();
    share.state.afterQuery = share.storage.expire;
    expect((await share.failure()).message).toBe('The storage behind retail.sales.orders answered 403.');
  });
});

describe('a profile', () => {
  test.each(['utf8', 'utf16le'])('may be a file in the project, in %s', async (encoding) => {
    const share = await shared();
    const projectDir = tempFolder();
    const config = { connection: null, profile: 'retail.share' };
    expect((await share.failure(config, { projectDir })).message).toBe(
      'The profile retail.share does not exist.',
    );
    writeFileSync(join(projectDir, 'retail.share'), `\uFEFF${share.env.SHARE}`, encoding);
    expect(idsOf(await share.read(config, { projectDir }))).toEqual([1, 2, 3]);
  });

  test.each([
    ['is not JSON', 'BEARER-SECRET'],
    ['has no bearerToken', { bearerToken: undefined }],
    ['is malformed', { bearerToken: 'BEARER\nSECRET' }],
    ['expired at 2020-01-01T00:00:00.0Z', { expirationTime: '2020-01-01T00:00:00.0Z' }],
    ['shareCredentialsVersion 3', { shareCredentialsVersion: 3 }],
    ['the type basic', { shareCredentialsVersion: 2, type: 'basic' }],
    ['must be an https URL', { endpoint: 'ftp://127.0.0.1/' }],
  ])('that %s is refused before any request', async (cause, change) => {
    const share = await shared();
    const SHARE = typeof change === 'string' ? change : JSON.stringify({ ...share.profile, ...change });
    expect((await share.failure({}, { env: { SHARE } })).message).toContain(cause);
    expect(share.server.requests).toEqual([]);
  });

  test('with OAuth client credentials signs in, and again when its token runs out', async () => {
    const share = await shared();
    let issued = 0;
    const issuer = await serve(({ headers }) => {
      if (headers.authorization !== `Basic ${btoa('me:CLIENT-SECRET')}`)
        return { status: 401, body: { error: 'invalid_client' } };
      share.state.tokens = [`ACCESS-SECRET-${++issued}`];
      return { body: { access_token: share.state.tokens[0], expires_in: '3600' } };
    });
    const profile = {
      shareCredentialsVersion: 2,
      type: 'oauth_client_credentials',
      endpoint: share.profile.endpoint,
      tokenEndpoint: issuer.url,
      clientId: 'me',
      scope: 'a b',
    };
    const signingIn = (clientSecret) => ({ env: { SHARE: JSON.stringify({ ...profile, clientSecret }) } });
    share.server.fault(/query/, { status: 401 }, 1);
    expect(idsOf(await share.read({}, signingIn('CLIENT-SECRET')))).toEqual([1, 2, 3]);
    expect(issuer.requests.map(({ body }) => body)).toEqual(
      Array(2).fill('grant_type=client_credentials&scope=a+b'),
    );
    expect((await share.failure({}, signingIn('WRONG-SECRET'))).message).toContain(
      'answered 401: invalid_client',
    );
  });
});
