import {
  appendFileSync,
  cpSync,
  mkdirSync,
  renameSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { onLanded } from '../../shared/orchestration/handlers.ts';
import { onTimer } from '../../shared/orchestration/timer.ts';
import { projectStatus } from '../../shared/reconciliation/status.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { source, TestProject } from '../support/project.ts';
import { drain } from '../support/signals.ts';
import { onHierarchicalAccount, recording, storeWith, tempFolder } from '../support/stores.ts';

const items = (silver = {}, fields = 'k:string n:integer') => ({
  'sources/t.yaml': source('t', fields, { silver }),
});
const silver = (project) => project.lines('SELECT k, n FROM silver.t ORDER BY ALL');
const inLanding = (project, name) => join(project.lakeDir, 'landing/t', name);
/** Writes as another program would, with no receipt. */
const land = (project, name, text) => project.store.put(`landing/t/${name}`, Buffer.from(text));

/** Moves a project to a copy of its lake in which the files are dated in reverse order of their names. */
async function restoreWithoutTimes(project) {
  const copy = new FolderStore(tempFolder());
  for (const { path } of (await project.store.list('')).toReversed())
    await copy.put(path, (await project.store.get(path)).bytes);
  project.store = copy;
}

describe('a delivery is its path and its bytes', () => {
  test('a restored lake loads nothing again, keeps its retractions, and hashes each file once', async () => {
    const project = new TestProject(items({ mode: 'scd2', key: 'k' }));
    for (const [name, n] of Object.entries({ a: 10, b: 20, c: 30, wrong: 99 }))
      await project.drop('t', `${name}.csv`, `k,n\nA,${n}\n`);
    await project.mustRun();
    await project.cli('retract', 't', 'wrong.csv');
    await restoreWithoutTimes(project);

    const [status] = (await project.use(projectStatus)).pipelines;
    expect([status.landed, status.due]).toEqual([[], []]);
    expect((await project.run({ dryRun: true })).of('bronze.t').status).toBe('unchanged');
    expect(await project.mustRun()).toMatchObject({ written: [], warnings: [] });
    expect(await project.lines('SELECT n FROM silver.t ORDER BY _valid_from')).toEqual(['10', '20', '30']);
    const { store, requests } = recording(project.store);
    await project.run({}, store);
    expect(requests.filter((request) => /^\w+ (landing|control\/receipts)/.test(request))).toEqual([
      'list landing/t/',
    ]);
  });

  test('other bytes of the same size are a new delivery, and the same bytes are one only when dropped', async () => {
    const project = new TestProject(items({ mode: 'snapshot' }));
    const after = async (deliver) => {
      await deliver;
      await project.mustRun();
      return silver(project);
    };
    await land(project, 'a.csv', 'k,n\nA,1\n');
    expect(await after(land(project, 'b.csv', 'k,n\nA,2\n'))).toEqual(['A|2']);
    expect(await after(land(project, 'a.csv', 'k,n\nA,1\n'))).toEqual(['A|2']);
    expect(await after(project.drop('t', 'a.csv', 'k,n\nA,1\n'))).toEqual(['A|1']);
    expect(await after(land(project, 'b.csv', 'k,n\nA,3\n'))).toEqual(['A|3']);
    expect(await project.store.list('control/receipts/')).toEqual([]);
  });

  test('drops under one name all load, in their order, even from a copy without times', async () => {
    const project = new TestProject(items());
    for (const name of ['d.csv', 'd.csv', 'e.csv', 'd.csv'].entries())
      await project.drop('t', name[1], `k,n\nA,${name[0]}\n`);
    await restoreWithoutTimes(project);
    await Promise.all([4, 5].map((n) => project.drop('t', 'f.csv', `k,n\nA,${n}\n`)));
    await project.mustRun();
    expect(await project.lines('SELECT _file, least(n, 4) FROM silver.t ORDER BY _delivery')).toEqual([
      'd.csv|0',
      'd.csv|1',
      'e.csv|2',
      'd.csv|3',
      'f.csv|4',
      'f.csv|4',
    ]);
  });

  test('a drop keeps the refused file whose name it takes, but that never loads', async () => {
    const project = new TestProject(items());
    await project.drop('t', 'd.csv', 'x,y\nA,1\n');
    await project.run();
    await project.drop('t', 'd.csv', 'k,n\nA,1\n');
    await project.mustRun();
    expect(String((await project.store.get('landing/t/.displaced/1/d.csv')).bytes)).toBe('x,y\nA,1\n');
    expect(await silver(project)).toEqual(['A|1']);
  });

  test('a file that is too large is refused from the listing, unopened', async () => {
    const project = new TestProject(items());
    await land(project, 'big.csv', 'k,n\nA,1\n');
    truncateSync(inLanding(project, 'big.csv'), 4097 * 2 ** 20);
    const unreadable = storeWith(project.store, {
      localPath: (path) =>
        path.startsWith('landing/') ? expect.unreachable(path) : join(project.lakeDir, path),
    });
    expect((await project.run({}, unreadable)).problems).toEqual([
      expect.stringContaining('size limit of 4 GiB'),
    ]);
    utimesSync(inLanding(project, 'big.csv'), 5, 5);
    expect((await project.run({}, unreadable)).status).toBe('waiting');
  });
});

describe('order', () => {
  test('files of one time are taken in natural order', async () => {
    const project = new TestProject(items({ mode: 'snapshot' }));
    for (const day of [9, 10, 11]) {
      await land(project, `day${day}.csv`, `k,n\nA,${day}\n`);
      utimesSync(inLanding(project, `day${day}.csv`), 1000, 1000);
    }
    await project.mustRun();
    expect(await silver(project)).toEqual(['A|11']);
  });

  test('a file moved in with an old time is the newer one, in a lake rebuilt from landing too', async () => {
    const project = new TestProject(items({ key: 'k' }));
    await land(project, 'z.csv', 'k,n\nA,1\n');
    await project.mustRun();
    const old = join(project.dir, 'old.csv');
    writeFileSync(old, 'k,n\nA,2\n');
    utimesSync(old, 1000, 1000);
    renameSync(old, inLanding(project, 'old.csv'));
    expect((await project.mustRun()).warnings).toEqual([expect.stringContaining('dated before z.csv')]);

    const rebuilt = new TestProject(items({ key: 'k' }));
    mkdirSync(dirname(inLanding(rebuilt, '')), { recursive: true });
    cpSync(inLanding(project, ''), inLanding(rebuilt, ''), { recursive: true, preserveTimestamps: true });
    await rebuilt.mustRun();
    expect([await silver(project), await silver(rebuilt)]).toEqual([['A|2'], ['A|2']]);
  });

  test('a file sent again with its bad rows fixed does not undo a later file', async () => {
    const project = new TestProject(items({ key: 'k' }));
    await project.drop('t', 'mon.csv', 'k,n\nA,1\nB,oops\nC,oops\n');
    await project.drop('t', 'tue.csv', 'k,n\nA,2\nC,2\n');
    await project.mustRun();
    await project.drop('t', 'mon.csv', 'k,n\nA,1\nB,1\nC,1\n');
    await project.mustRun();
    expect(await silver(project)).toEqual(['A|2', 'B|1', 'C|2']);
    await project.mustRun({ full: true });
    expect(await silver(project)).toEqual(['A|2', 'B|1', 'C|2']);

    // Next Monday's file changes a good row, so it is the latest.
    await project.drop('t', 'mon.csv', 'k,n\nA,1\nB,1\nC,3\n');
    expect((await project.mustRun()).warnings).toEqual([
      expect.stringContaining('override later files, such as tue.csv'),
    ]);
    expect(await silver(project)).toEqual(['A|1', 'B|1', 'C|3']);
  });
});

describe('a grown file', () => {
  test('replaces its delivery, and a value that was cut short never returns', async () => {
    const project = new TestProject({ ...items(), 'views/raw.sql': 'SELECT count(*) AS n FROM bronze.t' });
    await land(project, 's.csv', 'k,n\nA,1\nB,12');
    await project.mustRun();
    appendFileSync(inLanding(project, 's.csv'), '345\nC,3\n');
    await project.mustRun();
    expect([await silver(project), await project.lines('FROM views.raw')]).toEqual([
      ['A|1', 'B|12345', 'C|3'],
      ['3'],
    ]);
    await project.cli('retract', 't', 's.csv');
    expect(await silver(project)).toEqual([]);
  });

  test('gives way to the earlier one when retracted', async () => {
    const project = new TestProject(items());
    await project.drop('t', 'log.csv', 'k,n\nA,1\n');
    await project.drop('t', 'log.csv', 'k,n\nA,1\nB,999\n');
    await project.mustRun();
    expect(await silver(project)).toEqual(['A|1', 'B|999']);
    expect((await project.cli('retract', 't', 'log.csv')).stderr).toContain('(delivery 1)');
    expect(await silver(project)).toEqual(['A|1']);
  });

  test('invents no history where it was half a snapshot, and erases none where it was a whole one', async () => {
    const project = new TestProject(items({ mode: 'scd2', key: 'k' }));
    const periods = () =>
      project.lines(
        'SELECT k, dense_rank() OVER (ORDER BY _valid_from), _is_current FROM silver.t ORDER BY ALL',
      );
    await project.drop('t', 'p.csv', 'k,n\nA,1\n');
    await project.drop('t', 'p.csv', 'k,n\nA,1\nB,2\n');
    await land(project, 'q.csv', 'k,n\nA,1\n');
    await project.mustRun();
    appendFileSync(inLanding(project, 'q.csv'), 'B,2\nC,3\n');
    await project.mustRun();
    expect(await periods()).toEqual(['A|1|true', 'B|2|true', 'C|3|true']);
  });
});

describe('an edited definition gives what a rebuild would', () => {
  test('a snapshot that went back to an earlier state counts once as appended rows, and again as a snapshot', async () => {
    const project = new TestProject(items({ mode: 'snapshot' }));
    for (const [at, row] of ['A,1', 'B,2', 'A,1'].entries())
      await project.drop('t', `${at}.csv`, `k,n\n${row}\n`);
    await project.mustRun();
    await project.store.deleteFolder('landing/t/');
    project.write(items({ mode: 'append' }));
    await project.mustRun();
    expect(await silver(project)).toEqual(['A|1', 'B|2']);
    project.write(items({ mode: 'snapshot' }));
    await project.mustRun();
    expect(await project.lines('SELECT k, _file FROM silver.t')).toEqual(['A|2.csv']);
  });

  test('when it refuses every file, silver is empty and the last release stands', async () => {
    const project = new TestProject({ ...items(), 'views/total.sql': 'SELECT sum(n) AS n FROM silver.t' });
    await project.drop('t', 'a.csv', 'k,n\nA,1\n');
    await project.mustRun();
    project.write(items({}, 'k:string n:integer shop:string!'));
    expect((await project.run()).of('release').status).toBe('waiting');
    expect([await silver(project), await project.lines('FROM views.total')]).toEqual([[], ['1']]);
  });

  test('a retyped column gets its decimal mark and date order from bronze, or its file is refused', async () => {
    const project = new TestProject(items({}, 'k:string n:string'));
    await project.drop('t', 'clear.csv', 'k;n\n25/02/2025;2,50\n01/02/2025;1.500\n');
    await project.drop('t', 'unclear.csv', 'k;n\n03/04/2025;7\n');
    await project.mustRun();
    await project.store.deleteFolder('landing/t/');
    project.write(items({}, 'k:date n:decimal(12,2)'));
    expect((await project.run()).problems).toEqual([
      expect.stringMatching(/unclear\.csv was refused.*date_order/),
    ]);
    expect(await silver(project)).toEqual(['2025-02-01|1500.00', '2025-02-25|2.50']);
  });
});

test('a file that does not fit the machine is not refused, and loads in its place on a larger one', async () => {
  const env = { MILLRACE_MEMORY_MB: '20' };
  const project = new TestProject(items({ key: 'n' }), { env });
  const rows = Array.from({ length: 100_000 }, (_, n) => `monday-${String(n ** 3).repeat(4)},${n}\n`);
  await project.drop('t', 'monday.csv', `k,n\n${rows.join('')}`);
  expect((await project.run()).problems).toEqual([
    expect.stringContaining('monday.csv could not be read here'),
  ]);
  await project.use(onTimer);
  expect(await drain(project)).toEqual([]);

  env.MILLRACE_MEMORY_MB = '500';
  await project.drop('t', 'tuesday.csv', 'k,n\ntuesday,1\n');
  await project.use(onTimer);
  await drain(project);
  expect(await project.lines('SELECT count(*), max(k) FILTER (n = 1) FROM silver.t')).toEqual([
    '100000|tuesday',
  ]);
});

onHierarchicalAccount((emptyStore, account) => {
  test('a flushed file waits for its close event or for rest, and no later file overtakes it', async () => {
    let ahead = 0;
    const project = new TestProject(items(), {
      store: await emptyStore(),
      clock: () => new Date(Date.now() + ahead),
    });
    const loadedAfter = async (handler) => {
      await project.use(handler);
      await drain(project);
      return (await project.snapshot('silver.t'))
        ? project.lines('SELECT n FROM silver.t ORDER BY _delivery, _line')
        : [];
    };
    const close = async (name, text) => {
      await account().flush(`landing/t/${name}`, text, { close: true });
      return loadedAfter((workspace) => onLanded(workspace, `landing/t/${name}`));
    };
    await account().flush('landing/t/a.csv', 'k,n\nA,1');
    expect(await loadedAfter(onTimer)).toEqual([]);
    expect(await close('b.csv', 'k,n\nB,2\n')).toEqual([]);
    expect((await close('a.csv', 'k,n\nA,100\n')).sort()).toEqual(['100', '2']);

    await account().flush('landing/t/c.csv', 'k,n\nC,3\n');
    expect(await loadedAfter(onTimer)).toHaveLength(2);
    ahead = 3 * 60_000;
    expect((await loadedAfter(onTimer)).at(-1)).toBe('3');
  });
});
