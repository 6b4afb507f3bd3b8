import { expect, test } from 'vitest';
import { systemClock } from '../../shared/base/clock.ts';
import { loadProject } from '../../shared/catalog/project.ts';
import { buildGraph } from '../../shared/compiler/build-graph.ts';
import { readCachedGraph, writeCachedGraph } from '../../shared/compiler/graph-cache.ts';
import { Lake } from '../../shared/lake/lake.ts';
import { runPipelines } from '../../shared/steps/run-pipeline.ts';
import { builtIn } from '../../shared/transformers/registry.ts';
import { Workspace } from '../../shared/workspace.ts';
import { source, TestProject } from '../support/project.ts';

/** As a new process would run it. Says whether the engine was started. */
async function runAnew(project: TestProject) {
  return Workspace.use({ project: project.dir, lake: project.store }, async (workspace) => {
    const [{ status }] = await runPipelines(workspace, undefined);
    return { status, isStarted: Reflect.get(workspace, 'started') !== undefined };
  });
}

async function loaded() {
  const project = new TestProject({
    'sources/t.yaml': source('t', 'n:integer'),
    'views/total.sql': 'SELECT sum(n) AS n FROM silver.t',
  });
  await project.drop('t', 'a.csv', 'n\n2\n3\n');
  await project.mustRun();
  return project;
}

test('a run with nothing new starts no engine, until a definition changes', async () => {
  const project = await loaded();
  expect(await runAnew(project)).toEqual({ status: 'succeeded', isStarted: false });
  project.write({ 'views/total.sql': 'SELECT max(n) AS n FROM silver.t' });
  expect(await runAnew(project)).toEqual({ status: 'succeeded', isStarted: true });
  expect(await project.lines('FROM views.total')).toEqual(['3']);
  expect(await runAnew(project)).toEqual({ status: 'succeeded', isStarted: false });
  project.write({ 'views/total.sql': 'SELECT max(m) AS n FROM silver.t' });
  await expect(runAnew(project)).rejects.toThrow('total.sql:1');
});

test('a damaged graph is bound again', async () => {
  const project = await loaded();
  await project.store.put('control/graph.json', Buffer.from('{"key'));
  expect(await runAnew(project)).toEqual({ status: 'succeeded', isStarted: true });
});

test('the shipped pipelines come back as they were bound, whichever was kept first', async () => {
  const project = await loadProject('.');
  const lake = await Lake.open(new TestProject({}).store, systemClock);
  const bound = await Workspace.use({ project, lake: lake.store }, async (workspace) =>
    buildGraph(project, { ...(await workspace.embedded()), transformers: builtIn }),
  );
  await writeCachedGraph(lake, project, {
    ...bound,
    pipelines: bound.pipelines.filter(({ pipeline }) => pipeline.name === 'shipments'),
  });
  expect(await readCachedGraph(lake, project, project.pipelines)).toBeUndefined();
  await writeCachedGraph(lake, project, bound);
  const kept = await readCachedGraph(lake, project, project.pipelines);
  expect(kept.pipelines).toEqual(bound.pipelines);
  for (const table of bound.owners.keys()) expect(kept.columnsOf(table)).toEqual(bound.columnsOf(table));
});

test('definitions are plain data, so that their text as JSON shows every change', async () => {
  const odd = new Set<string>();
  JSON.stringify(await loadProject('.'), (key, value) => {
    const kind = value?.constructor?.name ?? 'Object';
    if (!['Object', 'Array', 'String', 'Number', 'Boolean'].includes(kind)) odd.add(key);
    return value;
  });
  expect([...odd]).toEqual(['locate']);
});
