import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { grouped } from '../../../shared/base/wording.ts';
import { rowCounts } from '../../../shared/reconciliation/row-outcomes.ts';
import type { FileReport, Files } from '../../../shared/serve/console/replies.ts';
import { queryOf } from '../../data/api.ts';
import { capitalised } from '../../data/format.ts';
import { useJson } from '../../data/use-json.ts';
import { Choice, Pager, Tick } from '../../parts/controls.tsx';
import { Ago } from '../../parts/layout.tsx';
import { Empty, Loaded } from '../../parts/states.tsx';
import { Status } from '../../parts/status.tsx';
import { Table } from '../../parts/table.tsx';
import { FileDetails } from './file-details.tsx';

const PAGE = 25;

export function FileList({ pipeline, sources }: { pipeline: string; sources: string[] }): JSX.Element {
  const [asked, setAsked] = useState({ source: '', only: '', offset: 0 });
  const [opened, setOpened] = useState<FileReport>();
  const fetched = useJson<Files>(`console/pipelines/${pipeline}/files${queryOf({ ...asked, limit: PAGE })}`);
  const latest = fetched.data?.files.find(
    ({ silver, delivery }) => silver === opened?.silver && delivery === opened.delivery,
  );
  const rowOf = (file: FileReport): JSX.Element[] => [
    <button key="file" type="button" class="link" onClick={() => setOpened(file)}>
      {file.file}
    </button>,
    <span key="source" title={file.silver}>
      {file.source}
    </span>,
    <Status key="status" status={file.status} />,
    <Ago key="when" time={file.recordedAt} />,
    ...rowCounts.map((count) => (
      <span
        key={count}
        class={file.rows[count] === 0 ? 'faint' : count === 'quarantined' ? 'held' : undefined}
      >
        {grouped(file.rows[count])}
      </span>
    )),
  ];
  const columns = [
    ...['File', 'Source', 'Status', 'Arrived'].map((name) => ({ name })),
    ...rowCounts.map((count) => ({ name: capitalised(count), type: 'long' })),
  ];
  return (
    <section class="card">
      <div class="toolbar">
        <Choice
          label="Source"
          none="Every source"
          value={asked.source}
          options={sources}
          onChange={(source) => setAsked({ ...asked, source, offset: 0 })}
        />
        <Tick
          label="Only refused or with quarantined rows"
          isOn={asked.only !== ''}
          onChange={(isOn) => setAsked({ ...asked, only: isOn ? 'problems' : '', offset: 0 })}
        />
      </div>
      <Loaded from={fetched}>
        {({ files, total }) => (
          <>
            {files.length > 0 ? (
              <Table label="Files" columns={columns} rows={files.map(rowOf)} />
            ) : (
              <Empty title="No files">
                Each file that lands is listed here, with what became of its rows.
              </Empty>
            )}
            <Pager
              offset={asked.offset}
              size={PAGE}
              total={total}
              onMove={(offset) => setAsked({ ...asked, offset })}
            />
          </>
        )}
      </Loaded>
      {opened && <FileDetails file={latest ?? opened} onClose={() => setOpened(undefined)} />}
    </section>
  );
}
