import type { Job } from '../../catalog/job.ts';
import { bindChecks, bindSink } from '../../compiler/bind.ts';
import { compileJob, type JobEnvironment } from '../../compiler/compile-job.ts';

/** Compiles a job that has no table of its own, and checks its sink and its checks against the result. */
export async function compileStandaloneJob(
  job: Job,
  environment: Omit<JobEnvironment, 'previous'>,
): ReturnType<typeof compileJob> {
  const compiled = await compileJob(job, { ...environment, previous: undefined });
  // Like a gold table, and unlike a feature table, it gains no column.
  await bindSink(environment, 'gold.', job, compiled.columns);
  await bindChecks(environment, job.checks, compiled.columns);
  return compiled;
}
