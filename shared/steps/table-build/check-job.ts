import { type Check, isRowCheck } from '../../catalog/check.ts';
import { AUDIT_TABLE, tableSql } from '../../catalog/table-name.ts';
import { checksBeforeCommit } from '../../compiler/downstream-checks.ts';
import type { DataFile } from '../../delta/data-file.ts';
import { filesNotIn, relationOf, sameColumns, stateOf } from '../../lake/table-state.ts';
import { type CheckResult, runChecks } from '../../quality/run-checks.ts';
import type { WorkContext } from '../context.ts';
import type { Draft } from './draft.ts';
import { checkStamp, type Plan } from './staleness.ts';

/** Runs a job's checks on its table as drafted, before the commit. */
export async function checkJob(
  context: WorkContext,
  { node, base }: Plan,
  { contents }: Draft,
): Promise<CheckResult[]> {
  const checks = checksBeforeCommit(node);
  const judge = async (chosen: Check[], files: DataFile[]): Promise<CheckResult[]> => {
    const local = { [node.table]: relationOf(node.table, { ...contents, files }) };
    const rows = await context.inputs.query(
      `SELECT * FROM ${tableSql(node.table)}`,
      node.checks.tables,
      local,
    );
    return runChecks(context.engine, chosen, rows, contents.columns);
  };

  // A file that has passed these very checks, against the same tables, would pass them again.
  const hasPassed =
    base &&
    sameColumns(base.columns, contents.columns) &&
    !node.checks.tables.some((table) => table === AUDIT_TABLE || context.inputs.drafts.has(table)) &&
    stateOf(base).checked === (await checkStamp(context, node.checks));
  const unchecked = filesNotIn(contents.files, hasPassed ? base.files : []);
  if (unchecked.length === contents.files.length) return judge(checks, contents.files);
  // A row that warned was committed all the same, so a warning is of the whole table, unless there is still none.
  const warning = checks.filter((check) => isRowCheck(check) && check.on_fail === 'warn');
  const isStillClean =
    warning.length > 0 &&
    base !== undefined &&
    stateOf(base).hasNoWarnings === true &&
    (await judge(warning, unchecked)).every(({ result }) => result === 'passed');
  const isSettled = (check: Check): boolean =>
    isRowCheck(check) && (check.on_fail === 'fail' || (isStillClean && warning.includes(check)));
  return [
    ...(await judge(checks.filter(isSettled), unchecked)),
    ...(await judge(
      checks.filter((check) => !isSettled(check)),
      contents.files,
    )),
  ];
}
