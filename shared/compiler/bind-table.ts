import { reject } from '../catalog/problems.ts';
import { renamedColumns } from '../catalog/renames.ts';
import { historyTable, isFeatureTable, type TableOwner } from '../catalog/table-owners.ts';
import { silverColumns } from '../lake/platform-columns.ts';
import { bindChecks, bindDefaults, bindSink } from './bind.ts';
import { bindExpressions } from './bind-expressions.ts';
import { bindIncremental, bindRowWise } from './bind-incremental.ts';
import { descriptionsIn, jobDescriptions } from './column-descriptions.ts';
import { compileJob } from './compile-job.ts';
import { type BindContext, emptyScope } from './empty-scope.ts';
import type { JobNode, SourceNode } from './graph.ts';
import { jobLineage, sourceLineage } from './lineage/table-lineage.ts';
import { transformerSteps } from './transformer-steps.ts';

export async function bindSource(
  owner: TableOwner & { kind: 'source' },
  binding: BindContext,
): Promise<SourceNode> {
  const { source, quarantine } = owner.version;
  const columns = source.fields.length > 0 ? silverColumns(source) : undefined;
  const [rows, checks] = [emptyScope(binding, !columns), emptyScope(binding, !columns)];
  const { decimal, date_order, null_values, timezone } = source.config;
  const fields = source.fields.map((field) => ({ ...field, description: null, expression: undefined }));
  rows.scope.note([
    fields,
    source.mode,
    source.key,
    source.sequenceBy,
    decimal,
    date_order,
    null_values,
    timezone,
  ]);
  await bindExpressions(rows, source);
  await rows.scope.table(owner.feed.bronze, owner.place);
  await bindDefaults(rows, source);
  const downstreamChecks: number[] = [];
  for (const [index, check] of source.checks.entries()) {
    if (await binding.looksDownstream(check)) {
      downstreamChecks.push(index);
      continue;
    }
    const binder = check.on_fail === 'quarantine' ? rows : checks;
    await binder.tolerantly(() => bindChecks(binder, [check], source.fields), { ...check, place: null });
  }
  const ownBronze = rows.scope.mentions.get(owner.feed.bronze);
  if (ownBronze) {
    // Each row is checked once, when it arrives, and a later file could change the result on an earlier one.
    reject(
      ownBronze,
      `a check that quarantines cannot read its own source's ${owner.feed.bronze}. Give it on_fail: fail or warn, or use silver.key to keep one row for each key.`,
    );
  }
  return {
    ...owner,
    columns,
    lineage:
      columns &&
      sourceLineage(
        source,
        columns,
        { ...rows.scope.summary(), bronze: owner.feed.bronze },
        binding.columnsOf,
      ),
    descriptions: descriptionsIn(source.fields),
    companion: quarantine,
    downstreamChecks,
    rows: rows.scope.summary(),
    checks: checks.scope.summary(),
  };
}

export async function bindJob(owner: TableOwner & { kind: 'job' }, binding: BindContext): Promise<JobNode> {
  const { job, table } = owner;
  // These can be checked even where the input's columns are unknown.
  const steps = transformerSteps(job, binding.transformers);
  const revisions = steps.map(({ transformer }) => transformer.revision);
  const rows = emptyScope(binding);
  const bound = await rows.tolerantly(async () => {
    const compiled = await compileJob(job, {
      ...binding,
      scope: rows.scope,
      previous: undefined,
      inputVersions: {},
      warn: () => {},
    });
    return { ...compiled, columns: await bindSink(rows, table, job, compiled.columns) };
  }, [job.transformers, revisions, { ...job.sink, unused: null }]);
  const renames = renamedColumns(owner);
  if (renames.length > 0 && job.sink.mode !== 'overwrite') rows.scope.note(renames);
  const columns = bound?.columns;
  const lineage = bound && jobLineage(job, bound.links, bound.columns, binding.columnsOf);
  const descriptions = jobDescriptions(job, columns, lineage, binding.descriptionsOf);
  const incremental = await bindIncremental(owner, binding, bound);
  const checks = emptyScope(binding, !columns);
  const downstreamChecks: number[] = [];
  for (const [index, check] of job.checks.entries()) {
    if (await binding.looksDownstream(check)) downstreamChecks.push(index);
    else await checks.tolerantly(() => bindChecks(checks, [check], columns ?? []), { ...check, place: null });
  }
  const companion = isFeatureTable(table, job) ? historyTable(table) : undefined;
  return {
    ...owner,
    columns,
    lineage,
    descriptions,
    companion,
    incremental,
    rowWise: bound && (await bindRowWise(owner, binding, bound.links, rows.scope.summary())),
    downstreamChecks,
    rows: rows.scope.summary(),
    checks: checks.scope.summary(),
  };
}
