import type { Cell, Rows } from '../../shared/base/columns.ts';
import type { Sink } from '../../shared/catalog/sink.ts';
import { tableSql } from '../../shared/catalog/table-name.ts';
import { query } from '../../shared/serve/query.ts';
import type { RunReport } from '../../shared/steps/run-pipeline.ts';
import type { Workspace } from '../../shared/workspace.ts';
import { rowsTable } from './table.ts';
import { print } from './terminal.ts';

const WIDEST = 20;

/** What the display sink prints. */
export function display({ columns, rows }: Rows, { truncate }: Sink['display']): void {
  const shortened = (cell: Cell): Cell => {
    const characters = [...(cell ?? '')];
    return truncate && characters.length > WIDEST ? `${characters.slice(0, WIDEST - 3).join('')}...` : cell;
  };
  print(rowsTable({ columns, rows: rows.map((row) => row.map(shortened)) }));
}

/** Prints the first rows of each table that a run wrote and whose job has the display sink. */
export async function displayWritten(workspace: Workspace, { outcomes }: RunReport): Promise<void> {
  for (const { table, job } of workspace.project.pipelines.flatMap(({ jobs }) => jobs)) {
    if (
      job.sink.type !== 'display' ||
      !outcomes.some((each) => each.table === table && each.status === 'written')
    )
      continue;
    print(`${table}:`);
    display(
      await query(workspace, `SELECT * FROM ${tableSql(table)} LIMIT ${job.sink.display.rows}`),
      job.sink.display,
    );
    print();
  }
}
