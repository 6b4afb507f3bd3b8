import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted, grouped } from '../../../shared/base/wording.ts';
import type { Navigation, ViewShape } from '../../../shared/serve/console/replies.ts';
import { goTo } from '../../data/address.ts';
import { queryOf } from '../../data/api.ts';
import { useJson } from '../../data/use-json.ts';
import { Choice, Pager } from '../../parts/controls.tsx';
import { PageHead } from '../../parts/layout.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';
import { ViewChart } from './view-chart.tsx';
import { getPreview, type Preview } from './view-rows.ts';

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
      <View key={name} name={encodeURIComponent(name)} />
    </>
  );
}

function View({ name }: { name: string }): JSX.Element {
  const shape = useJson<ViewShape>(`console/views/${name}`);
  // The rows are of the release that the columns came from.
  const query = queryOf({ limit: PREVIEW_ROWS, release: shape.data?.release });
  const preview = useJson(shape.data && `views/${name}${query}`, '', getPreview);
  return (
    <Loaded from={shape}>
      {(known) => <Loaded from={preview}>{(rows) => <Rows {...known} {...rows} />}</Loaded>}
    </Loaded>
  );
}

function Rows({ columns, release, rows: total, records, hasMore }: ViewShape & Preview): JSX.Element {
  const [asked, setOffset] = useState(0);
  const offset = asked < records.length ? asked : 0;
  const isSecured = total === undefined;
  if (records.length === 0)
    return (
      <div class="card">
        <Empty title="No rows">
          {release === undefined
            ? 'Its pipeline has published no release yet.'
            : isSecured && 'Row security applies, and gives you none.'}
        </Empty>
      </div>
    );
  const extent = hasMore
    ? `The first ${counted(records.length, 'row')}${isSecured ? '' : ` of ${grouped(total)}`}`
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
