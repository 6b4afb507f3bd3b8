import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { descriptionsOf } from '../../shared/compiler/graph.ts';
import { TestProject } from '../support/project.ts';

test.each(readdirSync('pipelines'))('every released column of %s is described', async (pipeline) => {
  const graph = await TestProject.shipped(pipeline).use((workspace) => workspace.graph());
  const views = [...graph.owners.keys()].filter((table) => table.startsWith('views.'));
  const undescribed = views.flatMap((view) =>
    graph.columnsOf(view).flatMap(({ name }) => (descriptionsOf(graph, view)[name] ? [] : `${view}.${name}`)),
  );
  expect(views).not.toEqual([]);
  expect(undescribed).toEqual([]);
});
