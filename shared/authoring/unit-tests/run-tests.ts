import { dateIn } from '../../base/clock.ts';
import { type Place, type Problem, WorkError } from '../../base/errors.ts';
import { Problems } from '../../catalog/problems.ts';
import { findPipeline } from '../../catalog/project.ts';
import { ProjectFiles } from '../../catalog/project-files.ts';
import { loadTests, type UnitTest } from '../../catalog/unit-test.ts';
import type { Workspace } from '../../workspace.ts';
import { differences } from './difference.ts';
import { typedRows } from './literal-rows.ts';
import { type TestContext, TestTables } from './test-tables.ts';

export interface TestResult extends Place {
  pipeline: string;
  name: string;
  /** None if it passed. */
  failures: Problem[];
}

/** Runs the tests of one pipeline, or of all. They write files, so the workspace's lake must be a scratch one. */
export async function runTests(workspace: Workspace, name?: string): Promise<TestResult[]> {
  const { project } = workspace;
  const chosen = name === undefined ? undefined : findPipeline(project, name);
  const tools = {
    project,
    graph: await workspace.graph(chosen),
    transformers: await workspace.transformers(),
    ...(await workspace.embedded()),
  };
  const problems = new Problems();
  const results: TestResult[] = [];
  for (const pipeline of chosen ? [chosen] : project.pipelines) {
    const today = dateIn(pipeline.settings.timezone, workspace.lake.clock());
    for (const test of await loadTests(new ProjectFiles(project.dir), pipeline.name, problems)) {
      workspace.progress(`${pipeline.name}: ${test.name}`);
      const failures = await problems.attempt(() =>
        runTest({ ...tools, pipeline }, test, test.as_of ?? today),
      );
      if (failures) results.push({ ...test.locate(), pipeline: pipeline.name, name: test.name, failures });
    }
  }
  problems.throwIfAny();
  return results;
}

async function runTest(context: TestContext, test: UnitTest, asOf: string): Promise<Problem[]> {
  const { engine } = context;
  const tables = new TestTables(context, test, asOf);
  const failures: Problem[] = [];
  try {
    await tables.stageGiven();
    for (const [table, rows] of Object.entries(test.expect)) {
      const result = await tables.expected(table);
      const expected = await typedRows(engine, rows, result.columns, (...path) =>
        test.locate('expect', table, ...path),
      );
      const actual = await engine.rows({ sql: 'SELECT * FROM result', tables: { result } });
      for (const { row, message } of differences(expected, actual))
        failures.push({
          ...test.locate('expect', table, ...(row === undefined ? [] : [row])),
          message: `${table}: ${message}`,
        });
    }
  } catch (error) {
    if (!(error instanceof WorkError)) throw error;
    failures.push({ ...test.locate(), message: error.message });
  } finally {
    await engine.unstage();
  }
  return failures;
}
