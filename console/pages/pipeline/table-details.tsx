import type { JSX } from 'preact';
import { counted, grouped } from '../../../shared/base/wording.ts';
import type { Checks, LineageTable } from '../../../shared/serve/console/replies.ts';
import { linkTo } from '../../data/address.ts';
import { Dialog } from '../../parts/dialog.tsx';
import { Ago, Facts } from '../../parts/layout.tsx';
import { Status, StatusIcon } from '../../parts/status.tsx';
import { Table } from '../../parts/table.tsx';

export function TableDetails({
  table: shown,
  onClose,
}: {
  table: LineageTable;
  onClose(): void;
}): JSX.Element {
  const { table, pipeline, description, state, rows, quarantined, updatedAt, inputs, checks, columns } =
    shown;
  const [layer = '', name = ''] = table.split('.');
  return (
    <Dialog title={table} isDrawer onClose={onClose}>
      {description && <p class="muted">{description}</p>}
      <Facts
        facts={[
          state ? ['State', <Status key="state" status={state} />] : ['Written by', pipeline ?? 'Millrace'],
          ['Rows', grouped(rows)],
          ['Last built', updatedAt ? <Ago time={updatedAt} /> : '–'],
          ['Reads', inputs.join('\n') || 'Nothing in this pipeline'],
        ]}
      />
      {pipeline && quarantined > 0 && (
        <a href={linkTo('pipelines', pipeline, 'files')}>See {counted(quarantined, 'row')} in quarantine</a>
      )}
      {layer === 'views' && <a href={linkTo(layer, name)}>Preview its rows</a>}
      {layer === 'models' && <a href={linkTo(layer, name)}>See its coefficients and metrics</a>}
      {checks.length > 0 && (
        <section>
          <h3>Checks</h3>
          <CheckList checks={checks} />
        </section>
      )}
      <div class="card">
        <Table
          label="Columns"
          columns={[{ name: 'Column' }, { name: 'Type' }]}
          rows={columns.map((column) => [column.name, <code key="type">{column.type}</code>])}
        />
      </div>
    </Dialog>
  );
}

export function CheckList({ checks }: { checks: Checks }): JSX.Element {
  return (
    <ul class="check-list">
      {checks.map(({ check, result, found }) => (
        <li key={check}>
          <StatusIcon status={result} />
          <span>
            {check} {found && <span class="muted">{found}</span>}
          </span>
        </li>
      ))}
    </ul>
  );
}
