import { nested } from '../../base/quote.ts';
import { counted } from '../../base/wording.ts';
import { AUDIT_TABLE, tableSql } from '../../catalog/table-name.ts';
import { admitCheckInputs, checksBeforeRelease } from '../../compiler/downstream-checks.ts';
import type { TableNode } from '../../compiler/graph.ts';
import { type Dependencies, QueryScope } from '../../compiler/query-scope.ts';
import type { Release } from '../../lake/releases.ts';
import { dataIdentity } from '../../lake/table-state.ts';
import { type CheckResult, describeRow, runChecks } from '../../quality/run-checks.ts';
import type { StepContext } from '../context.ts';
import { withEngine } from '../table-build/choose-engine.ts';
import { stampOfChecks } from '../table-build/staleness.ts';

/**
 * Runs the queries in checks/, each of which must return no row, and the tables' checks that look downstream.
 * They see the views as they are about to be.
 */
export async function runReleaseChecks(
  context: StepContext,
  current: Release | undefined,
): Promise<CheckResult[]> {
  const { pipeline, workspace, inputs, run } = context;
  const results: CheckResult[] = [];
  for (const check of pipeline.checks) {
    const { duckdb } = await workspace.embedded();
    const scope = new QueryScope(duckdb, (table) => inputs.relation(table), run.asOf);
    const from = `FROM ${nested(await scope.admit(check.sql, check))}`;
    if (current && (await hasPassedIn(context, current, scope.summary()))) {
      results.push({ check: check.name, result: 'passed' });
      continue;
    }
    const { engine } = await withEngine(context, scope.summary().tables);
    const ask = (sql: string) =>
      scope.blaming({ file: check.file, line: 1 }, () => engine.rows(scope.query(sql)));
    const example = await ask(`SELECT * ${from} LIMIT 1`);
    if (example.rows.length === 0) {
      results.push({ check: check.name, result: 'passed' });
      continue;
    }
    const count = Number((await ask(`SELECT count(*) ${from}`)).rows[0]?.[0]);
    const found = `${check.file} returns ${counted(count, 'row')}${count > 1 ? ', such as' : ':'} ${describeRow(example)}`;
    results.push({ check: check.name, result: 'failed', found });
  }
  for (const node of context.nodes) results.push(...(await runDownstreamChecks(context, node)));
  return results;
}

/** A check that a release passed, as it is written now and over these very rows, would pass again. */
async function hasPassedIn(
  { inputs, releaseChecks, run }: StepContext,
  release: Release,
  check: Dependencies,
): Promise<boolean> {
  const isUnsettled = (table: string): boolean => table === AUDIT_TABLE || inputs.drafts.has(table);
  if (run.options.full || check.warnings.length > 0 || check.tables.some(isUnsettled)) return false;
  const released = { ...release.tables, ...release.inputs };
  const readThen = releaseChecks.tables
    .filter((table) => table !== AUDIT_TABLE)
    .map((table) => released[table]);
  return (
    release.checked === stampOfChecks(releaseChecks, readThen, run.asOf) &&
    Object.entries(await inputs.pins(check.tables)).every(
      ([table, pin]) => dataIdentity(pin) === dataIdentity(released[table]),
    )
  );
}

async function runDownstreamChecks(context: StepContext, node: TableNode): Promise<CheckResult[]> {
  const { workspace, inputs, run } = context;
  const checks = checksBeforeRelease(node);
  const [first] = checks;
  if (!first) return [];
  const { duckdb } = await workspace.embedded();
  const scope = new QueryScope(duckdb, (table) => inputs.relation(table), run.asOf);
  const { columns } = await scope.table(node.table, first.place);
  for (const check of checks) await admitCheckInputs(scope, check);
  const hasPeriods = node.kind === 'source' && node.version.source.mode === 'scd2';
  const rows = scope.query(`SELECT * FROM ${tableSql(node.table)}${hasPeriods ? ' WHERE _is_current' : ''}`);
  const { engine } = await withEngine(context, scope.summary().tables);
  const results = await runChecks(engine, checks, rows, columns);
  return results.map((result) => ({ ...result, check: `${node.table}: ${result.check}` }));
}
