import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted, grouped } from '../../../shared/base/wording.ts';
import { rowOutcomes } from '../../../shared/reconciliation/row-outcomes.ts';
import type { Cells, FileReport } from '../../../shared/serve/console/replies.ts';
import { queryOf } from '../../data/api.ts';
import { capitalised, fileSize } from '../../data/format.ts';
import { useJson } from '../../data/use-json.ts';
import { Pager } from '../../parts/controls.tsx';
import { Dialog } from '../../parts/dialog.tsx';
import { Facts } from '../../parts/layout.tsx';
import { Loaded, Notice } from '../../parts/states.tsx';
import { Status } from '../../parts/status.tsx';

const PAGE = 25;

export function FileDetails({ file, onClose }: { file: FileReport; onClose(): void }): JSX.Element {
  const { rows, status, reason, readAs, skipped } = file;
  const met = [...rowOutcomes, 'erased' as const].filter((outcome) => rows[outcome]);
  const reading = [readAs, skipped > 0 && `${counted(skipped, 'row')} above the header skipped`];
  return (
    <Dialog title={file.file} isDrawer onClose={onClose}>
      {reason && <Notice tone={status === 'refused' ? 'bad' : 'info'}>{reason}</Notice>}
      {file.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
      <Facts
        facts={[
          ['Status', <Status key="status" status={status} />],
          ['Delivery', `Number ${file.delivery} of ${file.source}, for ${file.silver}`],
          ['Arrived', new Date(file.recordedAt).toLocaleString()],
          ['File', [fileSize(file.size), ...reading].filter(Boolean).join(' · ')],
        ]}
      />
      {rows.received > 0 && (
        <section>
          <h3>{counted(rows.received, 'row')} received</h3>
          <div class="outcomes" aria-hidden>
            {met.map((outcome) => (
              <span key={outcome} data-outcome={outcome} style={{ flexGrow: rows[outcome] }} />
            ))}
          </div>
          <ul class="legend">
            {met.map((outcome) => (
              <li key={outcome} data-outcome={outcome}>
                {capitalised(outcome)} <strong>{grouped(rows[outcome] ?? 0)}</strong>
              </li>
            ))}
          </ul>
        </section>
      )}
      {rows.quarantined > 0 && <Quarantine {...file} />}
    </Dialog>
  );
}

function Quarantine({ quarantine, delivery, rows, reasons }: FileReport): JSX.Element {
  const [offset, setOffset] = useState(0);
  const fetched = useJson<Cells>(
    `console/quarantine/${quarantine.split('.')[1]}${queryOf({ delivery, offset, limit: PAGE })}`,
  );
  return (
    <section class="stack">
      <div>
        <h3>Quarantined rows</h3>
        <ul class="check-list">
          {reasons.map(({ reason, rows }) => (
            <li key={reason}>
              <span class="held">{grouped(rows)}</span> {reason}
            </li>
          ))}
        </ul>
      </div>
      <div class="card">
        <Loaded from={fetched}>{(cells) => <QuarantinedRows {...cells} />}</Loaded>
        <Pager offset={offset} size={PAGE} total={rows.quarantined} onMove={setOffset} />
      </div>
    </section>
  );
}

const saidElsewhere = ['_file', '_line', '_delivery', '_ingested_at', '_error', '_reason'];

function QuarantinedRows({ columns, rows }: Cells): JSX.Element {
  const lines = rows.map((row) => {
    const cells = new Map(columns.map(({ name }, at) => [name, row[at]]));
    const own = [...cells].filter(
      ([name, cell]) => !saidElsewhere.includes(name) && (name !== '_extra' || cell),
    );
    return (
      <details key={cells.get('_line')}>
        <summary>
          <span class="muted nowrap">Line {cells.get('_line')}</span> <span>{cells.get('_reason')}</span>
        </summary>
        <div class="padded">
          <Facts
            facts={own.map(([name, cell]) => [name, cell ? <code>{cell}</code> : <i class="faint">empty</i>])}
          />
        </div>
      </details>
    );
  });
  return <div>{lines}</div>;
}
