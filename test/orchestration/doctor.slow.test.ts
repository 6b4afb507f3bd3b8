import { expect, onTestFinished, test, vi } from 'vitest';
import { startHost } from '../../cli/host/local-host.ts';
import { MINUTE_MS, systemClock } from '../../shared/base/clock.ts';
import { diagnose } from '../../shared/orchestration/doctor/doctor.ts';
import { FolderStore } from '../../shared/storage/folder-store.ts';
import { millrace } from '../support/cli.ts';
import { source, TestProject } from '../support/project.ts';
import { onHierarchicalAccount, storeWith, tempFolder } from '../support/stores.ts';

onHierarchicalAccount((emptyStore, account) => {
  async function deployed(isAnnounced = (_path: string) => true) {
    const store = await emptyStore();
    const files = { 'sources/t.yaml': source('t', 'qty:integer'), 'views/v.sql': 'SELECT qty FROM silver.t' };
    const project = new TestProject(files, { store });
    const log = [];
    const lake = account().connectionString;
    const host = await startHost({
      project: project.dir,
      lake,
      port: 0,
      log: (...line) => log.push(line),
      isAnnounced,
    });
    onTestFinished(() => host.stop());
    await host.idle();
    return { project, store, host, log };
  }

  async function doctor(wait: number) {
    const { code, stdout } = await millrace(
      'doctor',
      '--lake',
      account().connectionString,
      '--wait',
      `${wait}`,
    );
    expect(stdout).not.toContain('AccountKey');
    const having = (result) =>
      [...stdout.matchAll(new RegExp(`^${result} +([a-z ]+):`, 'gm'))].map((m) => m[1]);
    return { code, stdout, ok: having('ok'), failed: having('failed'), skipped: having('skipped') };
  }

  test('a sound deployment passes, and is left as it was', async () => {
    const { store, host, log } = await deployed();
    const before = await store.list('');
    const { code, ok, stdout } = await doctor(60);
    expect([code, ok]).toEqual([0, ['read', 'write', 'conditional write', 'timer', 'signals', 'events']]);
    expect(stdout).toMatch(/each of the 6 blob functions within \d+\.\d s/);
    await host.idle();
    expect([await store.list(''), log]).toEqual([before, []]);
  });

  test('a read-only lake is named, with the role that is missing', async () => {
    await deployed();
    account().refuse = (method) =>
      ['GET', 'HEAD'].includes(method) ? undefined : [403, 'AuthorizationPermissionMismatch'];
    const { stdout, ...found } = await doctor(0);
    expect(found).toEqual({
      code: 1,
      ok: ['read', 'timer', 'signals'],
      failed: ['write'],
      skipped: ['conditional write', 'events'],
    });
    expect(stdout).toMatch(/read-only.*403.*\n +Get the role Storage Blob Data Contributor/);
  });

  test('a lake that cannot be read ends the checks', async () => {
    await emptyStore();
    account().refuse = () => [403, 'AuthorizationFailure'];
    expect(await doctor(0)).toMatchObject({ code: 1, ok: [], failed: ['read'] });
  });

  test('a stopped timer is named, while events still arrive', async () => {
    await deployed();
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 40 * MINUTE_MS, shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const { code, failed, stdout } = await doctor(60);
    expect([code, failed]).toEqual([1, ['timer']]);
    expect(stdout).toMatch(/The timer has stopped.* 4\d minutes ago.\n +Check that the function app/);
  });

  test('lost events are named, with the function that misses them and the run that waits', async () => {
    const { project, store, host } = await deployed((path) => !path.startsWith('control/signals/clean/'));
    await project.drop('t', 'a.csv', 'qty\n1\n');
    for (const _ of [1, 2]) {
      await host.idle();
      host.tick();
    }
    await host.idle();
    const { code, failed, stdout } = await doctor(3);
    expect([code, failed]).toEqual([1, ['signals', 'events']]);
    expect(stdout).toMatch(/of main is stuck at clean: no function has taken it up/);
    expect(stdout).toMatch(/events are lost: no canary file reached .*clean.*\n +Run azd deploy/);
    expect((await store.list('')).filter(({ path }) => path.includes('doctor'))).toEqual([]);
  });

  test('an app that was never started is not taken for lost events', async () => {
    await emptyStore();
    const { failed, stdout } = await doctor(0);
    expect(failed).toEqual(['timer', 'events']);
    expect(stdout).toMatch(/never finished a tick.*The app does not answer/s);
  });
});

test.each(['create', 'replace'])(
  'storage that ignores the condition of a %s is caught',
  async (operation) => {
    const store = new FolderStore(tempFolder());
    const careless = storeWith(store, {
      [operation]: (path, bytes) => store.put(path, bytes).then(() => true),
    });
    const findings = [];
    for await (const finding of diagnose(careless, systemClock, 0)) findings.push(finding);
    expect(findings[2]).toMatchObject({ check: 'conditional write', result: 'failed' });
  },
);
