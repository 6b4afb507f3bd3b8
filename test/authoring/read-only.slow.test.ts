import {
  AccountSASPermissions,
  BlobServiceClient,
  generateAccountSASQueryParameters,
  type StorageSharedKeyCredential,
} from '@azure/storage-blob';
import { expect, onTestFinished, test } from 'vitest';
import { openStore } from '../../shared/storage/open-store.ts';
import { startAzurite } from '../support/azurite.ts';
import { millrace } from '../support/cli.ts';
import { TestProject } from '../support/project.ts';
import { sales, shopProject } from '../support/shop-project.ts';

test('a plan and a branch need only a read-only SAS, while production keeps taking files', async () => {
  const azurite = await startAzurite();
  onTestFinished(() => azurite.stop());
  const store = await openStore(azurite.connectionString, {});
  const production = await shopProject({}, { store });
  const sas = generateAccountSASQueryParameters(
    {
      permissions: AccountSASPermissions.parse('rl'),
      services: 'b',
      resourceTypes: 'sco',
      expiresOn: new Date(Date.now() + 3_600_000),
    },
    BlobServiceClient.fromConnectionString(azurite.connectionString).credential as StorageSharedKeyCredential,
  );
  // The new alias has the raw files read again, so the branch writes to every layer.
  const edited = sales();
  Object.assign(edited.fields[2], { aliases: ['net'] });
  const checkout = new TestProject({
    'sources/orders.yaml': edited,
    'views/total.sql': 'SELECT sum(amount) + 1000 AS revenue FROM silver.orders',
  });
  const readOnly = (...args: string[]) =>
    millrace(...args, '--project', checkout.dir, '--lake', `${azurite.url}?${sas}`);
  const revenue = async () =>
    JSON.parse((await readOnly('query', 'FROM views.total', '--format', 'json', '--branch', 'try')).stdout)[0]
      .revenue;

  let drops = 0;
  let isTrying = true;
  const dropNext = async () => {
    await production.drop('orders', `${++drops}.csv`, `id,day,amount\nn${drops},2025-03-01,1\n`);
    await production.mustRun();
  };
  const traffic = (async () => {
    while (isTrying) await dropNext();
  })();
  const results = [await readOnly('plan', '--format', 'json'), await readOnly('run', '--branch', 'try')];
  isTrying = false;
  await traffic;
  expect(results).toMatchObject([{ code: 0 }, { code: 0 }]);
  // How many of the new orders the branch saw is a matter of timing. Each adds 1.00.
  const [{ table, sums }] = JSON.parse(results[0].stdout);
  expect([table, sums.revenue.after]).toEqual(['views.total', expect.stringMatching(/^10[6-9]\d\.75$/)]);
  const seen = await revenue();
  expect(Number(seen) - 1061.75).toBeLessThanOrEqual(drops);
  await dropNext();
  expect(await production.lines('FROM views.total')).toEqual([`${61 + drops}.75`]);

  const before = await store.list('');
  expect((await readOnly('plan', '--format', 'markdown')).stdout).toContain(
    `${61 + drops}.75 → ${1061 + drops}.75`,
  );
  expect((await readOnly('run', '--full', '--branch', 'try')).code).toBe(0);
  expect(await revenue()).toBe(seen);
  expect(await store.list('')).toEqual(before);
  expect((await readOnly('run')).stderr).toContain('403');
});
