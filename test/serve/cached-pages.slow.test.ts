import { expect, test } from 'vitest';
import { findFeed } from '../../shared/catalog/project.ts';
import { erase } from '../../shared/maintenance/erase/erase.ts';
import { client } from '../support/http.ts';
import { source, TestProject } from '../support/project.ts';
import { storeWith } from '../support/stores.ts';

test('a page is read once, and is not served after an erasure or from a lake that was made anew', async () => {
  const project = new TestProject({
    'sources/people.yaml': source('people', 'id:string!', { silver: { key: ['id'] } }),
    'views/people.sql': 'SELECT id FROM silver.people ORDER BY id',
  });
  const read: string[] = [];
  const { store } = project;
  const noting =
    (operation) =>
    (path, ...rest) =>
      read.push(path) && store[operation](path, ...rest);
  project.store = storeWith(store, { get: noting('get'), getRange: noting('getRange') });
  const load = async (ids: string) => {
    await project.drop('people', '1.csv', `id\n${ids}\n`);
    await project.mustRun();
  };
  const page = async (search = '') => {
    const reply = await client(project)(`views/people?format=csv${search}`);
    return reply.ok ? (await reply.text()).trim().split('\n').slice(1).join() : reply.status;
  };

  await load('anna\nbert');
  expect(await page()).toBe('anna,bert');
  read.length = 0;
  expect([await page(), read.filter((path) => path.startsWith('tables/'))]).toEqual(['anna,bert', []]);
  expect([await page('&where.id=bert'), await page('&limit=1')]).toEqual(['bert', 'anna']);

  await store.deleteFolder('tables/');
  expect(await page()).toBe(500);
  for (const folder of ['control/', 'landing/']) await store.deleteFolder(folder);
  await load('cleo\ndave');
  expect(await page('&release=1')).toBe('cleo,dave');

  await project.use((workspace) =>
    erase(workspace, findFeed(workspace.project, 'people'), { column: 'id', value: 'cleo' }),
  );
  expect([await page(), await page('&release=1')]).toEqual(['dave', 404]);
});
