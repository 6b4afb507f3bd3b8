import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openProject } from '../../library/index.ts';
import { Random } from '../../samples/random.ts';
import { currentRelease, releasePath } from '../../shared/lake/releases.ts';
import { ForbiddenError } from '../../shared/serve/caller.ts';
import { query } from '../../shared/serve/query.ts';
import { issueToken } from '../../shared/serve/sharing/tokens.ts';
import { rollBack } from '../../shared/steps/publish/rollback.ts';
import { client, keyHolder, signedIn } from '../support/http.ts';
import { source, TestProject } from '../support/project.ts';
import { seeds } from '../support/seeds.ts';
import { byRegion, columnOf, formats, salesProject } from './fixtures.ts';

const ANN = 'ann@example.com';
const idsFor = async (project, path = 'views/sales') => {
  const reply = await client(project, signedIn(ANN))(path);
  return reply.status === 403 ? 'refused' : (await columnOf(reply, 'id')).join();
};
const rollback = (project, pipeline = 'main') => project.use((workspace) => rollBack(workspace, pipeline));

let files = 0;
async function grant(project, ...regions) {
  const lines = [...regions.map((region) => `${ANN},${region}`), `other${++files}@example.com,East`];
  await project.drop('grants', `${files}.csv`, `person,region\n${lines.join('\n')}\n`);
  await project.mustRun();
}

test('a dropped rule holds for the releases made under it, and ends with the next', async () => {
  const project = await salesProject({ 'pipeline.yaml': {} });
  await grant(project, 'West');
  project.write({ 'pipeline.yaml': { row_access: { sales: byRegion } } });
  expect((await project.mustRun()).outcomes.at(-1)).toMatchObject({
    version: 3,
    message: 'its row rules changed',
  });
  project.write({ 'pipeline.yaml': {} });
  expect(await idsFor(project)).toBe('1,3');
  await project.mustRun();
  expect([await idsFor(project), await idsFor(project, 'views/sales?release=3')]).toEqual([
    '1,2,3,4,5',
    '1,3',
  ]);
  expect((await project.mustRun()).written).toEqual([]);
});

test('a release of format 1 is held to the rules of the first run after the upgrade', async () => {
  const project = await salesProject();
  await grant(project, 'West');
  const path = join(project.lakeDir, releasePath('main', 2));
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), access: undefined }));
  expect((await project.mustRun()).written).toEqual([]);
  project.write({ 'pipeline.yaml': {} });
  expect(await idsFor(project)).toBe('1,3');
});

test('what another pipeline computes from a secured release stays closed until that is released open', async () => {
  const project = await salesProject({
    '/pipelines/other/views/far.sql': 'FROM views.sales ORDER BY id',
    '/pipelines/other/pipeline.yaml': { row_access: { far: byRegion } },
  });
  project.write({
    'pipeline.yaml': {},
    '/pipelines/other/pipeline.yaml': {},
    'checks/never.sql': 'SELECT 1',
  });
  await project.run();
  expect(await idsFor(project, 'views/far')).toBe('refused');
  project.write({ 'checks/never.sql': null });
  await project.mustRun();
  expect(await idsFor(project, 'views/far')).toBe('1,2,3,4,5');
});

test('a rollback leaves a view that is a bridge as it is, for outside readers too', async () => {
  const project = await salesProject({
    'views/grants.sql': 'SELECT person, region FROM silver.grants',
    'pipeline.yaml': { row_access: { sales: { ...byRegion, bridge: 'views.grants' } } },
  });
  await grant(project, 'West', 'East');
  await grant(project, 'West');
  const before = await project.snapshot('views.grants');
  await rollback(project);
  await project.mustRun();
  expect(await idsFor(project)).toBe('1,3');
  expect((await project.snapshot('views.grants')).files).toEqual(before.files);
  await project.store.delete(releasePath('main', 3));
  expect(await idsFor(project)).toBe('1,3');
});

test('a rollback restores no access through a bridge that another pipeline computes', async () => {
  const project = await salesProject({
    '/pipelines/other/gold/grants.sql': 'SELECT person, region FROM silver.grants',
    'pipeline.yaml': { row_access: { sales: { ...byRegion, bridge: 'gold.grants' } } },
  });
  await grant(project, 'West', 'East');
  await grant(project, 'West');
  await rollback(project);
  await project.mustRun();
  expect(await project.lines(`SELECT count(*) FROM gold.grants WHERE person = '${ANN}'`)).toEqual(['2']);
  expect(await idsFor(project)).toBe('1,3');
  await grant(project, 'East');
  expect(await idsFor(project)).toBe('2');
});

test("neither statistics nor an error shows a user another's rows", async () => {
  const project = await salesProject();
  await grant(project, 'East');
  const ask = (sql) => project.use((workspace) => query(workspace, sql, { asUser: ANN }));
  const [[ids, regions]] = (await ask('SELECT stats(id), stats(region) FROM views.sales')).rows;
  expect([ids, regions]).toEqual([
    expect.stringContaining('Min: 2, Max: 2'),
    expect.not.stringMatching(/West|Hare/),
  ]);
  const probe =
    'SELECT id FROM views.sales WHERE CASE WHEN id = 2 THEN true ELSE CAST(region AS INTEGER) > 0 END';
  expect((await ask(probe)).rows).toEqual([['2']]);
});

const regions = ['North', 'East', 'South', 'West'];
const bridges = ['silver.grants', 'views.people', 'gold.grants', 'views.grants'];
/** Each sale's two regions follow from its id. */
const regionOf = { region: (id) => regions[id % 4], billed: (id) => regions[(id >> 1) % 4] };

test.each(seeds(2))(
  'by no route does a user get a row that either set of rules denies, seed %i',
  async (seed) => {
    const random = new Random(seed);
    const project = new TestProject({
      '/pipelines/people/sources/grants.yaml': source('grants', 'person:string region:string', {
        silver: { mode: 'snapshot' },
      }),
      '/pipelines/people/views/people.sql': 'SELECT person, region FROM silver.grants',
      'sources/sales.yaml': source('sales', 'id:integer region:string billed:string'),
      'gold/grants.sql': 'SELECT person, region FROM views.people',
      'views/grants.sql': 'FROM gold.grants',
      'views/sales.sql': 'SELECT id, region, billed FROM silver.sales',
    });
    const { bearer } = await project.use(({ lake }) => issueToken(lake, 'acme', 1));
    let [granted, column, sold] = [regions, undefined, 0];
    /** By release: the columns that its rules went by. */
    const releasedUnder = new Map();

    const moves = {
      async sell() {
        const ids = [0, 1, 2, 3].map(() => sold++);
        const lines = ids.map((id) => `${id},${regionOf.region(id)},${regionOf.billed(id)}`);
        await project.drop('sales', `${sold}.csv`, `id,region,billed\n${lines.join('\n')}\n`);
        await project.run();
      },
      async grant() {
        granted = regions.filter((region) => random.chance(granted.includes(region) ? 0.5 : 0.7));
        await grant(project, ...granted);
      },
      async secure() {
        column = random.pick(['region', 'billed']);
        const rule = { column, bridge: random.pick(bridges), user_column: 'person', value_column: 'region' };
        project.write({ 'pipeline.yaml': { row_access: { sales: rule } } });
      },
      async open() {
        column = undefined;
        project.write({ 'pipeline.yaml': { shares: { all: { views: 'sales', recipients: 'acme' } } } });
      },
      async edit() {
        project.write({
          'views/sales.sql': `SELECT id, region, billed FROM silver.sales WHERE id <> ${random.pick([1, 2, 3])}`,
        });
      },
      run: () => project.mustRun(),
      async revokeAndRollBack() {
        await moves.grant();
        await note();
        await rollback(project, random.pick(['main', 'people']));
        await note();
        await project.mustRun();
      },
    };
    const note = async () => {
      const { number, restores } = await project.use(({ lake }) => currentRelease(lake, 'main'));
      if (!releasedUnder.has(number))
        releasedUnder.set(number, [column, ...(releasedUnder.get(restores) ?? [])]);
      return number;
    };
    await grant(project, ...granted).catch(() => {});
    await moves.secure();
    await moves.sell();
    await note();

    const refusedAsNone = (error) => (error instanceof ForbiddenError ? [] : Promise.reject(error));
    const trail = [];
    let served = 0;
    for (let step = 0; step < 10; step++) {
      trail.push(random.pick([...Object.keys(moves), 'secure', 'revokeAndRollBack']));
      await moves[trail.at(-1)]();
      const current = await note();
      for (const release of [undefined, random.pick([...releasedUnder.keys()])]) {
        const columns = [column, ...releasedUnder.get(release ?? current)].filter(Boolean);
        const path = `views/sales?format=${random.pick(formats)}${release ? `&release=${release}` : ''}`;
        const reply = await client(project, signedIn(ANN))(path);
        const options = { asUser: ANN, release };
        const library = await openProject(project.dir, { lake: project.lakeDir });
        const routes = [
          reply.status === 403 ? [] : await columnOf(reply, 'id'),
          await project
            .use((workspace) => query(workspace, 'SELECT id FROM views.sales', options))
            .then(({ rows }) => rows.flat(), refusedAsNone),
          await library
            .read('views.sales', options)
            .then((table) => [...table.getChild('id')], refusedAsNone),
        ];
        const denied = routes
          .flat()
          .filter((id) => columns.some((by) => !granted.includes(regionOf[by](Number(id)))));
        expect(denied, `${trail} ${path}`).toEqual([]);
        served += routes.flat().length;
        if (columns.length === 0) continue;

        expect((await client(project, keyHolder)(path)).status, `${trail} ${path}`).toBe(403);
        if (release) continue;
        const shape = await client(project, signedIn(ANN))('console/views/sales');
        expect(await shape.json()).not.toHaveProperty('rows');
        const shared = await client(project)('sharing/shares/all/schemas/main/tables/sales/query', {
          method: 'POST',
          headers: { authorization: `Bearer ${bearer}` },
        });
        expect(shared.status).toBe(column ? 404 : 403);
      }
    }
    expect(served).toBeGreaterThan(0);
  },
);

test('a remembered rule follows its bridge through a rename, and never reads the table that was left behind', async () => {
  const project = await salesProject();
  await grant(project, 'West', 'East');
  const earlier = 'views/sales?release=2';
  const access = source('access', 'login:string! region:string!', { silver: { mode: 'snapshot' } });
  const fields = [{ ...access.fields[0], renamed_from: 'person' }, access.fields[1]];
  project.write({
    'pipeline.yaml': {},
    'sources/grants.yaml': { ...access, fields, renamed_from: 'grants' },
  });
  await project.drop('access', 'revoked.csv', `login,region\n${ANN},West\n`);
  await project.mustRun();
  expect(await idsFor(project, earlier)).toBe('1,3');

  project.write({ 'sources/grants.yaml': access });
  expect(await idsFor(project, earlier)).toBe('refused');
  project.write({
    'pipeline.yaml': {
      row_access: { sales: { ...byRegion, bridge: 'silver.access', user_column: 'login' } },
    },
  });
  expect(await idsFor(project, earlier)).toBe('1,3');
});

test('a page that was just served outlives no change of rule or bridge, and no erasure', async () => {
  const project = await salesProject({ 'pipeline.yaml': {} });
  await grant(project, 'West', 'East');
  const pinned = 'views/sales?release=2';
  expect(await idsFor(project, pinned)).toBe('1,2,3,4,5');
  project.write({ 'pipeline.yaml': { row_access: { sales: byRegion } } });
  expect(await idsFor(project, pinned)).toBe('1,2,3');
  await grant(project, 'West');
  expect([await idsFor(project, pinned), await idsFor(project)]).toEqual(['1,3', '1,3']);
  const stranger = await client(project, signedIn('stranger@example.com'))(pinned);
  expect(await stranger.json()).toEqual([]);

  expect((await project.cli('erase', 'sales', '--where', 'id=3')).code).toBe(0);
  expect(await idsFor(project)).toBe('1');
  expect((await client(project, signedIn(ANN))(pinned)).status).toBe(404);
  expect((await project.cli('erase', 'grants', '--where', `person=${ANN}`)).code).toBe(0);
  expect(await idsFor(project)).toBe('');
});
