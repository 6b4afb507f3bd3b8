import { nested } from '../../base/quote.ts';
import { counted } from '../../base/wording.ts';
import { QueryScope } from '../../compiler/query-scope.ts';
import { type CheckResult, describeRow } from '../../quality/run-checks.ts';
import type { StepContext } from '../context.ts';
import { withEngine } from '../table-build/choose-engine.ts';

/** Runs the queries in checks/, each of which must return no row. They see the views as they are about to be. */
export async function runReleaseChecks(context: StepContext): Promise<CheckResult[]> {
  const { pipeline, workspace, inputs, run } = context;
  const results: CheckResult[] = [];
  for (const check of pipeline.checks) {
    const { duckdb } = await workspace.embedded();
    const scope = new QueryScope(duckdb, (table) => inputs.relation(table), run.asOf);
    const from = `FROM ${nested(await scope.admit(check.sql, check))}`;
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
  return results;
}
