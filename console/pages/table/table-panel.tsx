import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted, grouped } from '../../../shared/base/wording.ts';
import type { Cells, LineageTable, TableDetails } from '../../../shared/serve/console/replies.ts';
import { linkTo } from '../../data/address.ts';
import { useJson } from '../../data/use-json.ts';
import { CheckList } from '../../parts/check-list.tsx';
import { Dialog } from '../../parts/dialog.tsx';
import { Ago, Facts, PanelTabs } from '../../parts/layout.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { Status } from '../../parts/status.tsx';
import { Table } from '../../parts/table.tsx';
import { ColumnLineageCard, type LinkToTable } from './column-lineage.tsx';
import { Definition } from './definition.tsx';
import { History } from './history.tsx';

interface Props {
  table: string;
  column: string | undefined;
  /** How the table stands, where the page knows. */
  status?: LineageTable;
  linkToTable: LinkToTable;
}

export function TablePanel({ onClose, ...props }: Props & { onClose(): void }): JSX.Element {
  return (
    <Dialog title={props.table} isDrawer onClose={onClose}>
      <Contents key={props.table} {...props} />
    </Dialog>
  );
}

function Contents(props: Props): JSX.Element {
  const path = `console/tables/${encodeURIComponent(props.table)}`;
  const [tab, setTab] = useState('Columns');
  return (
    <Loaded from={useJson<TableDetails>(path)}>
      {(details) => (
        <>
          <Summary {...props} details={details} />
          <PanelTabs
            tabs={['Columns', ...(details.sql ? ['SQL'] : []), 'Preview', 'History']}
            current={tab}
            onChange={setTab}
          />
          {tab === 'Columns' && <Columns {...props} details={details} />}
          {tab === 'SQL' && <Definition {...details} />}
          {tab === 'Preview' && <Preview path={`${path}/rows`} />}
          {tab === 'History' && <History history={details.history} />}
        </>
      )}
    </Loaded>
  );
}

function Summary({ table, status, details, linkToTable }: Props & { details: TableDetails }): JSX.Element {
  const { pipeline, description, file, transformers = [], rows, reads, readBy } = details;
  const [layer = '', name = ''] = table.split('.');
  const links = (tables: string[]): JSX.Element | string =>
    tables.length === 0 ? (
      'Nothing'
    ) : (
      <span class="links">
        {tables.map((other) => (
          <a key={other} href={linkToTable(other)}>
            {other}
          </a>
        ))}
      </span>
    );
  const facts: [string, JSX.Element | string | false | null | undefined][] = [
    status?.state
      ? ['State', <Status key="state" status={status.state} />]
      : ['Written by', pipeline ?? 'Millrace'],
    ['Rows', grouped(rows)],
    ['Last built', status?.updatedAt && <Ago time={status.updatedAt} />],
    ['Defined in', file && <code>{file}</code>],
    ['Transformers', transformers.join(', ')],
    ['Reads', links(reads)],
    ['Read by', links(readBy)],
    ['Checks', status && status.checks.length > 0 && <CheckList checks={status.checks} />],
  ];
  return (
    <>
      {description && <p class="muted">{description}</p>}
      <Facts facts={facts.filter(([, value]) => value)} />
      {pipeline && status && status.quarantined > 0 && (
        <a href={linkTo('pipelines', pipeline, 'files')}>
          See {counted(status.quarantined, 'row')} in quarantine
        </a>
      )}
      {layer === 'views' && <a href={linkTo(layer, name)}>Chart, filter or download its rows</a>}
      {layer === 'models' && <a href={linkTo(layer, name)}>See its coefficients and metrics</a>}
    </>
  );
}

function Columns({ table, column, details, linkToTable }: Props & { details: TableDetails }): JSX.Element {
  if (details.columns.length === 0) return <Empty title="Its columns are not known until data arrives" />;
  return (
    <>
      {column && <ColumnLineageCard key={column} column={`${table}.${column}`} linkToTable={linkToTable} />}
      <div class="card">
        <Table
          label="Columns"
          columns={[{ name: 'Column' }, { name: 'Type' }, { name: 'Description', wraps: true }]}
          rows={details.columns.map(({ name, type, description }) => [
            <a key="name" href={linkToTable(table, name)} aria-current={name === column}>
              {name}
            </a>,
            <code key="type">{type}</code>,
            description ?? '',
          ])}
        />
      </div>
    </>
  );
}

function Preview({ path }: { path: string }): JSX.Element {
  return (
    <Loaded from={useJson<Cells>(path)}>
      {({ columns, rows }) => (
        <div class="card">
          {rows.length > 0 ? (
            <Table label="First rows" columns={columns} rows={rows} />
          ) : (
            <Empty title="No rows" />
          )}
        </div>
      )}
    </Loaded>
  );
}
