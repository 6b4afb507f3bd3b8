import type { Column } from '../../base/columns.ts';
import { DefinitionError, MillraceError } from '../../base/errors.ts';
import type { Job } from '../../catalog/job.ts';
import { Problems, rejectUnknown } from '../../catalog/problems.ts';
import {
  checkStandaloneEntities,
  loadStandaloneCatalog,
  loadStandaloneJobs,
  type StandaloneCatalog,
} from '../../catalog/standalone-catalog.ts';
import { AUDIT_TABLE } from '../../catalog/table-name.ts';
import { bindChecks, bindDefaults } from '../../compiler/bind.ts';
import { bindExpressions } from '../../compiler/bind-expressions.ts';
import { ANY_DATE, scopeOfColumns } from '../../compiler/empty-scope.ts';
import type { QueryScope } from '../../compiler/query-scope.ts';
import { transformerSteps } from '../../compiler/transformer-steps.ts';
import type { Workspace } from '../../workspace.ts';
import { compileStandaloneJob } from './compile.ts';
import { inputOf } from './job-input.ts';
import { withCompiledJob } from './run-job.ts';

/** A query reads a source that declares no fields, so only a run can check it. */
class UnknownColumns extends Error {}

type WithScratch = (work: (scratch: Workspace) => Promise<void>) => Promise<void>;

/** Checks the sources, entities and jobs outside any pipeline. It reads a source only to settle a job that fails. */
export async function validateStandalone(
  workspace: Workspace,
  withScratch: WithScratch,
): Promise<{ sources: number; jobs: Job[] }> {
  const { engine } = await workspace.embedded();
  const problems = new Problems();
  const catalog = await problems.attempt(() => loadStandaloneCatalog(workspace.project, workspace.env));
  const jobs = await loadStandaloneJobs(workspace.project, problems);
  await checkStandaloneEntities(workspace.project, problems);
  const attempt = (bind: () => Promise<void>): Promise<void> =>
    problems
      .attempt(bind)
      .catch((error: unknown) => (error instanceof UnknownColumns ? undefined : Promise.reject(error)));

  for (const source of catalog?.sources.filter(({ fields }) => fields.length > 0) ?? []) {
    await attempt(async () => {
      const binder = { engine, scope: await standaloneScope(workspace) };
      await bindDefaults(binder, source);
      await bindExpressions(binder, source);
      await bindChecks(binder, source.checks, source.fields);
    });
  }
  for (const job of jobs) if (catalog) await attempt(() => bindJob(workspace, catalog, job, withScratch));
  problems.throwIfAny();
  return { sources: catalog?.sources.length ?? 0, jobs };
}

async function bindJob(
  workspace: Workspace,
  catalog: StandaloneCatalog,
  job: Job,
  withScratch: WithScratch,
): Promise<void> {
  const { project } = workspace;
  const [{ engine }, transformers] = [await workspace.embedded(), await workspace.transformers()];
  const { table, source } = inputOf(job, catalog, project);
  transformerSteps(job, transformers);
  const scope = await standaloneScope(workspace, source && { table, columns: source.fields });
  const environment = { engine, scope, project, transformers, sourceTable: table };
  try {
    await compileStandaloneJob(job, { ...environment, inputVersions: {}, warn: () => {} });
  } catch (error) {
    if (!source || !(error instanceof DefinitionError)) throw error;
    // A job also sees the columns that its source has and does not declare, so try it as `millrace job` would.
    const run = { workspace, catalog, asOf: ANY_DATE, warn: () => {} };
    await withScratch((scratch) => withCompiledJob(job, { ...run, scratch }, async () => {})).catch(
      (again) => {
        throw again instanceof DefinitionError || !(again instanceof MillraceError) ? again : error;
      },
    );
  }
}

async function standaloneScope(
  workspace: Workspace,
  own?: { table: string | undefined; columns: Column[] },
): Promise<QueryScope> {
  const [{ duckdb }, graph] = [await workspace.embedded(), await workspace.graph()];
  const known = [...graph.owners.keys(), AUDIT_TABLE];
  return scopeOfColumns(duckdb, async (table, place) => {
    if (table !== own?.table && !known.includes(table)) rejectUnknown(place, 'table', table, known);
    const columns = table === own?.table ? own.columns : graph.columnsOf(table);
    if (!columns?.length) throw new UnknownColumns();
    return columns;
  });
}
