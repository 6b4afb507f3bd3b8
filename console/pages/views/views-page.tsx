import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted, grouped } from '../../../shared/base/wording.ts';
import type { Navigation, ViewShape } from '../../../shared/serve/console/replies.ts';
import { goTo } from '../../data/address.ts';
import { useJson } from '../../data/use-json.ts';
import { Choice, Pager } from '../../parts/controls.tsx';
import { Facts, PageHead } from '../../parts/layout.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';
import { Downloads } from './download.tsx';
import { Filters } from './filters.tsx';
import { ViewChart } from './view-chart.tsx';
import { getPreview, type Preview, type RowFilter, rowsPath } from './view-rows.ts';

const PREVIEW_ROWS = 5000;
const PAGE = 25;

export function ViewsPage({ views, chosen }: { views: Navigation['views']; chosen?: string }): JSX.Element {
  const names = views.map(({ name }) => name);
  const name = chosen ?? names[0];
  if (!name) return <Empty title="No views yet">A pipeline publishes the queries in its views folder.</Empty>;
  return (
    <>
      <PageHead title={name} about={views.find((view) => view.name === name)?.description}>
        <Choice label="View" value={name} options={names} onChange={(view) => goTo('views', view)} />
      </PageHead>
      <View key={name} name={name} />
    </>
  );
}

function View({ name }: { name: string }): JSX.Element {
  const [filters, setFilters] = useState<RowFilter[]>([]);
  const shape = useJson<ViewShape>(`console/views/${encodeURIComponent(name)}`);
  // The rows are of the release that the columns came from.
  const path = rowsPath(name, filters, { limit: PREVIEW_ROWS, release: shape.data?.release });
  const preview = useJson(shape.data && path, '', getPreview);
  return (
    <Loaded from={shape}>
      {(known) => (
        <>
          {known.release !== undefined && (
            <div class="row view-tools">
              <Filters
                columns={known.columns.map((column) => column.name)}
                records={preview.data?.records ?? []}
                filters={filters}
                onChange={setFilters}
              />
              <span class="spacer" />
              <Downloads {...known} name={name} filters={filters} />
            </div>
          )}
          <Loaded from={preview}>
            {(rows) => <Rows {...known} {...rows} isFiltered={filters.length > 0} />}
          </Loaded>
          {known.columns.some(({ description }) => description) && (
            <section class="card padded">
              <h2>What the columns mean</h2>
              <Facts
                facts={known.columns.flatMap(({ name, description }) =>
                  description ? [[name, description]] : [],
                )}
              />
            </section>
          )}
        </>
      )}
    </Loaded>
  );
}

function Rows(props: ViewShape & Preview & { isFiltered: boolean }): JSX.Element {
  const { columns, release, rows: total, records, hasMore, isFiltered } = props;
  const [asked, setOffset] = useState(0);
  const offset = asked < records.length ? asked : 0;
  const isSecured = total === undefined;
  if (records.length === 0)
    return (
      <div class="card">
        <Empty title="No rows">
          {release === undefined
            ? 'Its pipeline has published no release yet.'
            : isFiltered
              ? 'None passes the filters.'
              : isSecured && 'Row security applies, and gives you none.'}
        </Empty>
      </div>
    );
  const extent = hasMore
    ? `The first ${counted(records.length, 'row')}${isSecured || isFiltered ? '' : ` of ${grouped(total)}`}`
    : counted(records.length, 'row');
  return (
    <>
      <ViewChart columns={columns} records={records} hasMore={hasMore} />
      <section class="card">
        <div class="toolbar">
          <h2>{extent}</h2>
          <span class="muted">
            Release {release}
            {isSecured && ' · only the rows that you may see'}
          </span>
        </div>
        <Table
          label="Rows"
          columns={columns}
          rows={records.slice(offset, offset + PAGE).map((record) => columns.map(({ name }) => record[name]))}
        />
        <Pager offset={offset} size={PAGE} total={records.length} onMove={setOffset} />
      </section>
    </>
  );
}
