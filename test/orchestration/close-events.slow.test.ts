import { expect, onTestFinished, test } from 'vitest';
import { startHost } from '../../cli/host/local-host.ts';
import { onLanded } from '../../shared/orchestration/handlers.ts';
import { withStepLease } from '../../shared/orchestration/step-lease.ts';
import { source, TestProject } from '../support/project.ts';
import { drain } from '../support/signals.ts';
import { onHierarchicalAccount } from '../support/stores.ts';

onHierarchicalAccount((emptyStore, account) => {
  const newProject = async () =>
    new TestProject({ 'sources/t.yaml': source('t', 'qty:integer') }, { store: await emptyStore() });

  test('the local host does not take a flush for a close', async () => {
    const project = await newProject();
    const lake = account().connectionString;
    const host = await startHost({ project: project.dir, lake, port: 0, log() {} });
    onTestFinished(() => host.stop());
    await account().flush('landing/t/a.csv', 'qty\n1');
    await host.idle();
    expect(await project.snapshot('bronze.t')).toBeUndefined();
  });

  test('a close event that has to wait vouches for the bytes that were closed, and no later ones', async () => {
    const project = await newProject();
    await project.use((workspace) =>
      withStepLease(workspace.lake, { pipeline: 'main', step: 'ingest' }, async () => {
        for (const [index, path] of ['landing/t/a.csv', 'landing/t/b.csv'].entries()) {
          await account().flush(path, `qty\n${index + 1}\n`, { close: true });
          await onLanded(workspace, path);
        }
      }),
    );
    await account().flush('landing/t/b.csv', 'qty\n2\n3');
    await drain(project);
    expect(await project.lines('SELECT qty FROM silver.t')).toEqual(['1']);
  });
});
