import { findColumn } from '../../base/columns.ts';
import { Problems, rejectUnknown } from '../../catalog/problems.ts';
import { allFeeds, type Project } from '../../catalog/project.ts';
import { ProjectFiles } from '../../catalog/project-files.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import { loadTests } from '../../catalog/unit-test.ts';
import type { Graph } from '../../compiler/graph.ts';
import { alignToColumns } from './literal-rows.ts';

/** Checks the tables and columns that the tests name, and runs nothing. */
export async function validateTests(project: Project, graph: Graph): Promise<void> {
  const problems = new Problems();
  const feeds = allFeeds(project);
  const tables = [...graph.owners.keys(), AUDIT_TABLE];
  for (const pipeline of project.pipelines) {
    const known = {
      given: [...tables, ...feeds.map(({ name }) => name.toLowerCase())],
      expect: [...tables, ...pipeline.checks.map(({ name }) => `checks.${name.toLowerCase()}`)],
    };
    for (const test of await loadTests(new ProjectFiles(project.dir), pipeline.name, problems)) {
      for (const part of ['given', 'expect'] as const) {
        for (const [key, rows] of Object.entries(test[part])) {
          await problems.attempt(() => {
            const table = key.toLowerCase();
            if (!known[part].includes(table))
              rejectUnknown(test.locate(part, key), 'table', key, known[part]);
            const columns = findColumn(feeds, table)?.fields ?? graph.columnsOf(table);
            if (columns) alignToColumns(rows, columns, (...path) => test.locate(part, key, ...path));
          });
        }
      }
    }
  }
  problems.throwIfAny();
}
