import { grouped } from '../../shared/base/wording.ts';
import { type Outcome, RELEASE } from '../../shared/lake/outcome.ts';
import { describeOutcomes } from '../../shared/monitoring/log-lines.ts';
import type { RunReport } from '../../shared/steps/run-pipeline.ts';
import { textTable } from './table.ts';
import { print, printError } from './terminal.ts';

const numbers = ['rows in', 'rows out', 'quarantined', 'time'].map((title) => ({ title, isNumber: true }));

/** Warnings and errors, on standard error. */
export function printProblems({ outcomes }: Pick<RunReport, 'outcomes'>): void {
  for (const { level, text } of describeOutcomes(outcomes))
    if (level !== 'info') printError(`${level}: ${text}`);
}

/** The tables that were written or failed, or would be; then one line for the whole run. */
export function printReport(report: RunReport): void {
  const tables = report.outcomes.filter(({ table }) => table !== RELEASE);
  const planned = tables.filter(({ status }) => status === 'planned');
  const worked = tables.filter(({ status }) => ['written', 'failed', 'refused', 'blocked'].includes(status));
  if (planned.length > 0)
    print(
      textTable(
        [{ title: 'table' }, { title: 'would' }],
        planned.map(({ table, message = '' }) => [table, message]),
      ),
    );
  if (worked.length > 0)
    print(textTable([{ title: 'table' }, { title: 'result' }, ...numbers], worked.map(cellsOf)));
  print(`${report.pipeline}: ${headline(report.outcomes)}.${planned.length + worked.length > 0 ? '\n' : ''}`);
}

function cellsOf({ table, status, rowsIn, rowsOut, quarantined, milliseconds }: Outcome): string[] {
  const counts = [rowsIn, rowsOut, quarantined].map((count) => (count === undefined ? '' : grouped(count)));
  return [
    table,
    status,
    ...counts,
    milliseconds === undefined ? '' : `${(milliseconds / 1000).toFixed(2)} s`,
  ];
}

function headline(outcomes: Outcome[]): string {
  const first = (status: Outcome['status']): Outcome | undefined =>
    outcomes.find((each) => each.status === status);
  const release = outcomes.findLast(({ table }) => table === RELEASE);
  switch (release?.status) {
    case 'written':
      return `release ${release.version} is published`;
    case 'unchanged':
      return `up to date, at release ${release.version}`;
    case 'planned':
      return `would ${release.message}`;
    case 'failed':
    case 'blocked':
      return 'failed, so nothing new is released';
    case undefined:
      if (first('failed') ?? first('blocked')) return 'failed';
      return (
        first('waiting')?.message ??
        (first('planned') ? 'nothing was written' : first('written') ? 'done' : 'up to date')
      );
    default:
      return release?.message ?? '';
  }
}
