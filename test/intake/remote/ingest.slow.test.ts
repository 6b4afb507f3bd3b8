import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { newRun } from '../../../shared/lake/run.ts';
import { onLanded, onSignal } from '../../../shared/orchestration/handlers.ts';
import { SIGNALS } from '../../../shared/orchestration/signal.ts';
import { onTimer } from '../../../shared/orchestration/timer.ts';
import { runSteps } from '../../../shared/steps/run-pipeline.ts';
import { source, TestProject } from '../../support/project.ts';
import { foreignTable, metaData, parquetOf, protocol, remove } from './delta-log.ts';
import { serveShare } from './sharing-server.ts';
import { serveWarehouse } from './warehouse-server.ts';

const fields = 'id:long! amount:decimal(8,2)';
const rowsSql = (values) =>
  `SELECT CAST(id AS BIGINT) AS id, CAST(amount AS DECIMAL(8,2)) AS amount FROM (VALUES ${values}) AS v(id, amount)`;
const versionOf = async (id, values) => ({
  fields: { id: 'long', amount: 'decimal(8,2)' },
  files: values ? [{ id, bytes: await parquetOf(rowsSql(values)) }] : [],
});
const silver = (project) => project.lines('SELECT id, amount FROM silver.orders ORDER BY id');
const shareConfig = { table: 'retail.sales.orders', connection: 'SHARE' };
const hurried = (status) => ({ status, headers: { 'retry-after': '0' } });

async function sharing(config = {}, files = {}) {
  const versions = [await versionOf('a', '(1, 1.10), (2, 2.20)')];
  const share = await serveShare({ orders: versions });
  const time = { now: new Date('2025-03-01T12:00:00Z') };
  const define = (declared = fields, more = {}) => ({
    'sources/orders.yaml': source('orders', declared, {
      type: 'delta_share',
      config: { ...shareConfig, ...config },
      ...more,
    }),
  });
  const project = new TestProject({ ...define(), ...files }, { env: share.env, clock: () => time.now });
  return { ...share, versions, project, time, define };
}

describe('each version', () => {
  test('of a Delta table is a snapshot, typed, checked and quarantined as a file is', async () => {
    const quality_checks = [{ type: 'custom', condition: 'amount >= 0' }];
    const project = new TestProject({
      'sources/orders.yaml': source('orders', fields, {
        type: 'delta',
        location: 'data/orders',
        quality_checks,
      }),
    });
    const table = foreignTable(join(project.dir, 'data/orders'));
    table.commit(
      0,
      protocol(),
      metaData({ id: 'long', amount: 'decimal(8,2)' }),
      await table.data('a', rowsSql('(1, 1.10), (2, -5), (NULL, 3)')),
    );
    expect((await project.run({ dryRun: true })).of('bronze.orders').status).toBe('planned');
    await project.mustRun();
    expect(await silver(project)).toEqual(['1|1.10']);
    expect(await project.lines('SELECT _file, _line, amount FROM quarantine.orders ORDER BY _line')).toEqual([
      'orders@v0|2|-5.00',
      'orders@v0|3|3.00',
    ]);
    expect((await project.run({ dryRun: true })).of('bronze.orders').status).toBe('unchanged');

    table.commit(1, remove('a'), await table.data('b', rowsSql('(7, 7.70)')));
    await project.mustRun();
    expect(await silver(project)).toEqual(['7|7.70']);
  });

  test('is downloaded once, and an empty one empties the table', async () => {
    const { project, storage, versions } = await sharing();
    await project.mustRun();
    expect((await project.mustRun()).written).toEqual([]);
    expect(storage.requests).toHaveLength(1);
    versions.push(await versionOf('b'));
    await project.mustRun();
    expect(await silver(project)).toEqual([]);
  });

  test('is fetched again under a changed definition, even if an event ran first', async () => {
    const { project, define } = await sharing();
    await project.mustRun();
    const declared = [
      { name: 'id', type: 'long' },
      { name: 'total', type: 'decimal(8,2)', aliases: ['amount'] },
    ];
    project.write(define(fields, { fields: declared }));
    await project.use((workspace) => onLanded(workspace, 'landing/orders/x.csv'));
    await project.mustRun();
    expect(await project.lines('SELECT id, total FROM silver.orders ORDER BY id')).toEqual([
      '1|1.10',
      '2|2.20',
    ]);
  });

  test('that lacks a required column is refused once, and the next is taken', async () => {
    const { project, versions } = await sharing();
    versions.push({ fields: { amount: 'double' }, files: [] });
    expect((await project.run()).problems).toEqual([expect.stringMatching(/orders@v1 was refused.*id/)]);
    expect((await project.run()).problems).toEqual([]);
    versions.push(await versionOf('c', '(3, 3.30)'));
    await project.mustRun();
    expect(await silver(project)).toEqual(['3|3.30']);
  });

  test("of a query's result counts, even one that was seen before the last", async () => {
    const { env, state } = await serveWarehouse('');
    const config = { query: 'SELECT * FROM `main`.`sales`.`orders`' };
    const project = new TestProject(
      { 'sources/orders.yaml': source('orders', fields, { type: 'databricks', config }) },
      { env },
    );
    for (const amount of ['1.10', '2.20', '1.10']) {
      state.orders = rowsSql(`(1, ${amount})`);
      await project.mustRun();
      expect(await silver(project)).toEqual([`1|${amount}`]);
    }
    expect((await project.mustRun()).written).toEqual([]);
  });
});

test('an incremental source fetches from its greatest value less the look-back, and upserts', async () => {
  const rows = (values) =>
    `SELECT id, amount, CAST(t AS TIMESTAMPTZ) AS updated_at FROM (VALUES ${values}) AS v(id, amount, t)`;
  const { env, state, sent } = await serveWarehouse(
    rows("(1, 1.10, '2025-01-01'), (2, 2.20, '2025-02-01 12:00:00')"),
  );
  const definition = source('orders', `${fields} updated_at:timestamp`, {
    type: 'databricks',
    config: { table: 'main.sales.orders', incremental: true, lookback: '2 hours' },
    silver: { key: 'id', sequence_by: 'updated_at' },
  });
  const project = new TestProject(
    { 'sources/orders.yaml': definition },
    { env, clock: () => new Date('2025-03-01T12:00:00Z') },
  );
  const poll = async () => {
    state.version++;
    const { rowsIn } = (await project.mustRun()).of('bronze.orders');
    return [rowsIn, sent().at(-1).parameters?.[0].value];
  };
  expect(await poll()).toEqual([2, undefined]);

  state.orders = rows(
    "(1, 1.10, '2025-01-01'), (2, 9.90, '2025-02-02'), (3, 3.30, '2025-02-01 10:00:00'), (4, 4.40, '2099-01-01')",
  );
  expect(await poll()).toEqual([3, '2025-02-01T10:00:00Z']);
  expect(await silver(project)).toEqual(['1|1.10', '2|9.90', '3|3.30', '4|4.40']);
  // Its one row was in the last poll too, so nothing is loaded.
  expect(await poll()).toEqual([undefined, '2025-03-01T10:00:00Z']);
});

describe('a failure commits nothing, and leaves no secret in the lake', () => {
  function expectNoSecret({ lakeDir }, problems) {
    const files = readdirSync(lakeDir, { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    const stored = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));
    expect([...stored, ...problems].join()).not.toMatch(/SECRET|SIGNATURE/);
  }

  async function expectNothingCommitted(project, spoil, cause) {
    await project.mustRun();
    const [before, rows] = [await project.snapshot('bronze.orders'), await silver(project)];
    const mend = await spoil();
    const { status, problems } = await project.run();
    expect([status, problems]).toEqual(['failed', [expect.stringContaining(cause)]]);
    expect([await project.snapshot('bronze.orders'), await silver(project)]).toEqual([before, rows]);
    mend();
    await project.mustRun();
    expect(await silver(project)).toEqual(['3|3.30']);
    expectNoSecret(project, problems);
  }

  test.each([
    ['answered 401', 'server', { status: 401, body: { message: 'Bad token BEARER-SECRET' } }],
    ['answered 429', 'server', hurried(429)],
    ['answered 403', 'storage', { status: 403 }],
  ])('of a share that %s', async (cause, host, fault) => {
    const share = await sharing();
    await expectNothingCommitted(
      share.project,
      async () => {
        share.versions.push(await versionOf('b', '(3, 3.30)'));
        share[host].fault(/./, fault);
        return share[host].mend;
      },
      cause,
    );
  });

  test.each([
    ['answered 503', 'server', hurried(503)],
    ['cut short', 'storage', (usual) => ({ body: usual.body.subarray(0, -20) })],
  ])('of a warehouse: %s', async (cause, host, fault) => {
    const served = await serveWarehouse(rowsSql('(1, 1.10)'));
    const definition = source('orders', fields, { type: 'databricks', location: 'main.sales.orders' });
    await expectNothingCommitted(
      new TestProject({ 'sources/orders.yaml': definition }, { env: served.env }),
      () => {
        Object.assign(served.state, { version: 5, orders: rowsSql('(3, 3.30)') });
        served[host].fault(/./, fault);
        return served[host].mend;
      },
      cause,
    );
  });
});

describe('the timer', () => {
  /** One tick, and every signal that follows from it. Gives the ingest step's outcomes. */
  async function tick({ project, time }, instant) {
    time.now = new Date(instant);
    await project.use(onTimer);
    const outcomes = [];
    for (
      let signals = await project.store.list(SIGNALS);
      signals.length > 0;
      signals = await project.store.list(SIGNALS)
    )
      outcomes.push(...(await project.use((workspace) => onSignal(workspace, signals[0].path))).outcomes);
    return outcomes.filter(({ step }) => step === 'ingest');
  }

  test("polls when the source's schedule comes round in the pipeline's time zone, and an event never does", async () => {
    const share = await sharing({ schedule: '0 2 * * *' }, { 'pipeline.yaml': { timezone: 'Asia/Tokyo' } });
    const { project, server, versions } = share;
    await tick(share, '2025-03-01T12:00:00Z');
    versions.push(await versionOf('b', '(3, 3.30)'));
    server.requests.length = 0;
    await tick(share, '2025-03-01T16:55:00Z');
    share.time.now = new Date('2025-03-01T17:00:00Z');
    await project.use((workspace) =>
      runSteps(workspace, newRun(workspace.project.pipelines[0], 'event', {}, workspace.lake.clock)),
    );
    expect([server.requests, await silver(project)]).toEqual([[], ['1|1.10', '2|2.20']]);

    await tick(share, '2025-03-01T17:00:00Z');
    expect(await silver(project)).toEqual(['3|3.30']);
    expect(await tick(share, '2025-03-01T17:05:00Z')).toEqual([]);
  });

  test("goes by the pipeline's schedule where the source has none, and with neither never polls", async () => {
    const share = await sharing();
    await tick(share, '2025-03-01T12:00:00Z');
    expect(share.server.requests).toEqual([]);
    share.project.write({ 'pipeline.yaml': { schedule: '0 2 * * *' } });
    await tick(share, '2025-03-01T12:05:00Z');
    expect(await silver(share.project)).toHaveLength(2);
  });

  test('tries again after an outage, but after a refusal waits for the schedule', async () => {
    const share = await sharing({ schedule: '0 2 * * *' });
    share.server.fault(/./, hurried(503), 10);
    share.server.fault(/./, { status: 401 });
    const results = [];
    for (const minute of ['00', '05', '10', '15']) {
      const outcomes = await tick(share, `2025-03-01T12:${minute}:00Z`);
      results.push(
        outcomes.map(
          ({ message, isRepeat }) => `${/answered (\d+)/.exec(message)[1]}${isRepeat ? ' again' : ''}`,
        ),
      );
    }
    expect(results).toEqual([['503'], ['503 again'], ['401'], []]);
  });
});
