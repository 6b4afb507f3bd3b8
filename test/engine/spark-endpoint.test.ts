import { createServer, type IncomingHttpHeaders } from 'node:http2';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { StorageError } from '../../shared/base/errors.ts';
import { sparkEndpoint } from '../../shared/engine/spark/endpoint.ts';
import { tablesUrl } from '../../shared/engine/spark/scratch.ts';
import { openStore } from '../../shared/storage/open-store.ts';
import { listen } from '../support/listen.ts';
import { TestProject } from '../support/project.ts';

const databricks = {
  DATABRICKS_HOST: 'https://adb-1.example/?o=1',
  DATABRICKS_TOKEN: 's3cret',
  DATABRICKS_CLUSTER_ID: '0101-a',
};

test.each([
  ['sc://spark.example', { address: 'spark.example:15002', usesTls: false, token: undefined }],
  ['sc://spark.example:443/;token=a+b%3Bc==;use_ssl=false', { usesTls: true, token: 'a+b;c==' }],
  ['sc://localhost:1/;token=t', { usesTls: false, token: 't' }],
  [
    'sc://[::1]/;use_ssl=true;user_id=u;x-databricks-cluster-id=c',
    { usesTls: true, userId: 'u', headers: { 'x-databricks-cluster-id': 'c' } },
  ],
])("%s is read, and is not given Databricks' token", (SPARK_REMOTE, endpoint) => {
  expect(sparkEndpoint({ ...databricks, SPARK_REMOTE })).toMatchObject(endpoint);
});

test('Databricks is a Spark only with a cluster id, and always over TLS', () => {
  expect(sparkEndpoint({ ...databricks, DATABRICKS_CLUSTER_ID: '' })).toBeUndefined();
  expect(sparkEndpoint(databricks)).toMatchObject({
    address: 'adb-1.example:443',
    usesTls: true,
    token: 's3cret',
    headers: { 'x-databricks-cluster-id': '0101-a' },
  });
});

test.each([
  [{ SPARK_REMOTE: 'https://host/;token=s3cret' }, 'SPARK_REMOTE is wrong'],
  [{ SPARK_REMOTE: 'sc://host/;token=s3cret%0A' }, 'header cannot carry'],
  [{ ...databricks, DATABRICKS_HOST: 'http://s3cret@host' }, 'DATABRICKS_HOST is wrong'],
  [{ ...databricks, DATABRICKS_HOST: '' }, 'needs DATABRICKS_HOST'],
])('a wrong setting is named but not repeated: %#', (env, message) => {
  expect(() => sparkEndpoint(env)).toThrow(message);
  expect(() => sparkEndpoint(env)).not.toThrow('s3cret');
});

test("Spark reaches a storage account by its own rights, not by the lake's SAS", async () => {
  const store = await openStore('https://acme.blob.core.windows.net?sig=s3cret', {});
  expect(tablesUrl(store, undefined)).toBe('abfss://tables@acme.dfs.core.windows.net');
  expect(tablesUrl(store, '/Volumes/lake/tables/')).toBe('/Volumes/lake/tables');
});

test('a token is sent as a bearer, and stays out of the error even if the server repeats it', async () => {
  const seen: IncomingHttpHeaders[] = [];
  const server = createServer().on('stream', (stream, headers) => {
    seen.push(headers);
    const refusal = {
      'content-type': 'application/grpc',
      'grpc-status': 16,
      'grpc-message': `bad ${headers.authorization}`,
    };
    stream.respond(refusal, { endStream: true });
  });
  const port = await listen(server);
  const SPARK_REMOTE = `sc://127.0.0.1:${port}/;token=s3cret;x-databricks-cluster-id=c`;
  const project = new TestProject({ 'gold/one.sql': 'SELECT 1 AS a' }, { env: { SPARK_REMOTE } });

  const error = await project.run({ engine: 'spark' }).catch((error) => error);
  expect(seen).toMatchObject([{ authorization: 'Bearer s3cret', 'x-databricks-cluster-id': 'c' }]);
  expect(error).toBeInstanceOf(StorageError);
  expect(error.message).toContain('refused the token');
  expect(inspect(error)).not.toContain('s3cret');
});
