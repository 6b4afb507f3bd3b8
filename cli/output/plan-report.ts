import type { BreakingChange } from '../../shared/authoring/plan/breaking-changes.ts';
import type { Plan } from '../../shared/authoring/plan/plan.ts';
import type { TableChange } from '../../shared/authoring/plan/table-changes.ts';
import type { Cell } from '../../shared/base/columns.ts';
import { counted, grouped, listed } from '../../shared/base/wording.ts';
import { isView } from '../../shared/catalog/table-name.ts';
import { RELEASE } from '../../shared/lake/outcome.ts';
import type { Row } from '../../shared/reconciliation/table-diff.ts';
import type { Markup } from './markup.ts';
import { textTable } from './table.ts';

const WIDEST_CELL = 40;

/** A plan for a person: the headline, what would fail, the damage, and then each table, views first. */
export function planReport({ changes, reports, unpolled }: Plan, markup: Markup): string {
  const { code, heading, list, verbatim } = markup;
  const outcomes = reports.flatMap(({ pipeline, outcomes }) =>
    outcomes.map((each) => ({ pipeline, ...each })),
  );
  const failures = outcomes
    .filter(({ status }) => status === 'failed' || status === 'refused')
    .map(({ pipeline, table, message }) => `${table === RELEASE ? pipeline : table}: ${message}`);
  const unreleased = outcomes
    .filter(({ table, status }) => table === RELEASE && status !== 'written' && status !== 'unchanged')
    .map(
      ({ pipeline, status, message }) =>
        `${code(pipeline)}: ${code(status === 'failed' ? 'a check fails' : (message ?? status))}`,
    );
  const isPartial = unpolled.length > 0 || reports.some(({ status }) => status === 'waiting');
  const damage = changes.flatMap(({ table, damage }) =>
    damage.map((each) => `${code(table)} ${describeDamage(each, code)}`),
  );
  const section = (title: string, lines: string[], body: (lines: string[]) => string): string[] =>
    lines.length > 0 ? [heading(title), body(lines)] : [];
  return [
    headline(changes, { fails: failures.length > 0, isPartial }),
    ...section('Would fail', failures, (lines) => verbatim(lines.join('\n'))),
    ...section('No new release, so these views stay as they are', unreleased, list),
    ...section(
      'Not polled',
      unpolled.map((source) => describeUnpolled(source, code)),
      list,
    ),
    ...section('Damage', damage, list),
    ...(changes.length > 0 ? [heading('Tables'), summary(changes, markup)] : []),
    ...changes.flatMap((change) => details(change, markup)),
  ].join('\n\n');
}

export function describeUnpolled(source: string, code: Markup['code']): string {
  return `The definition of ${code(source)} changed, so its next poll may bring other rows. To see them, use ${code('millrace run --branch NAME')}.`;
}

function headline(
  changes: TableChange[],
  { fails, isPartial }: { fails: boolean; isPartial: boolean },
): string {
  const views = changes.filter(({ table }) => isView(table)).length;
  const differs =
    changes.length === 0
      ? 'No table would differ.'
      : `${counted(changes.length, 'table')} would differ, and readers would notice ${views > 0 ? `in ${counted(views, 'view')}` : 'in no view'}.`;
  if (fails) return `The run would fail. ${differs}`;
  return isPartial ? `This plan is incomplete. As far as it goes: ${differs}` : differs;
}

function describeDamage(damage: BreakingChange, code: Markup['code']): string {
  switch (damage.kind) {
    case 'table-gone':
      return 'is removed.';
    case 'column-gone':
      return `loses the column ${code(damage.column)}.`;
    case 'column-null':
      return `has only nulls in ${code(damage.column)}.`;
    case 'rows-lost':
      return `has ${counted(damage.rows, 'row')} fewer.`;
    case 'quarantine-grew':
      return `gains ${counted(damage.rows, 'row')}.`;
    case 'history-left-behind':
      return `is left behind with ${counted(damage.rows, 'row')} of history. If it has a new name, write ${code('renamed_from')} there.`;
  }
}

function summary(changes: TableChange[], { code, table }: Markup): string {
  const counts = ['before', 'after', 'added', 'removed', 'changed'] as const;
  return table(
    [
      { title: 'table' },
      { title: 'change' },
      ...counts.map((count) => ({ title: count === 'before' ? 'rows before' : count, isNumber: true })),
    ],
    changes.map((each) => [
      code(each.table),
      each.renamedTo ? `renamed to ${code(each.renamedTo)}` : each.change,
      ...counts.map((count) => grouped(each.rows[count])),
    ]),
  );
}

function details(change: TableChange, { code, heading, list, verbatim }: Markup): string[] {
  if (change.change === 'removed') return [];
  const { table, types, changedColumns, sums, why, reaches } = change;
  const columns = Object.entries(change.change === 'changed' ? types : {}).map(
    ([column, { before, after }]) =>
      before && after
        ? `${code(column)} changes type: ${before} → ${after}`
        : `${code(column)} (${before ?? after}) is ${after ? 'added' : 'removed'}`,
  );
  const lines = [
    ...(why ? [`why: ${code(why)}`] : []),
    ...columns,
    ...Object.entries(changedColumns).map(
      ([column, rows]) => `${code(column)} changes in ${counted(rows, 'row')}`,
    ),
    ...Object.entries(sums)
      .filter(([, { before, after }]) => before !== after)
      .map(
        ([column, { before, after }]) => `sum of ${code(column)}: ${before ?? 'none'} → ${after ?? 'none'}`,
      ),
    ...(reaches.length > 0 ? [`can reach ${listed(reaches.map(code), 12)}`] : []),
  ];
  const samples = sampleTable(change);
  if (lines.length === 0 && !samples) return [];
  return [
    heading(code(table)),
    ...(lines.length > 0 ? [list(lines)] : []),
    ...(samples ? [verbatim(samples)] : []),
  ];
}

function sampleTable({ samples: { added, removed, changed } }: TableChange): string | undefined {
  const rows: [string, Row][] = [
    ...changed.flatMap(({ before, after }): [string, Row][] => [
      ['was', before],
      ['now', after],
    ]),
    ...removed.map((row): [string, Row] => ['removed', row]),
    ...added.map((row): [string, Row] => ['added', row]),
  ];
  const columns = Object.keys(rows[0]?.[1] ?? {});
  if (columns.length === 0) return undefined;
  return textTable(
    ['sample', ...columns].map((title) => ({ title })),
    rows.map(([label, row]) => [label, ...columns.map((column) => shortened(row[column] ?? null))]),
  );
}

function shortened(cell: Cell): string {
  const characters = [...(cell ?? 'null')];
  return characters.length > WIDEST_CELL
    ? `${characters.slice(0, WIDEST_CELL - 1).join('')}…`
    : characters.join('');
}
