import type { JSX } from 'preact';
import { grouped } from '../../../shared/base/wording.ts';
import type { RunReport } from '../../../shared/serve/console/replies.ts';
import { duration } from '../../data/format.ts';
import { useLive } from '../../data/live.ts';
import { useJson } from '../../data/use-json.ts';
import { Ago } from '../../parts/layout.tsx';
import { Notice } from '../../parts/states.tsx';
import { Status, StatusIcon } from '../../parts/status.tsx';
import { Table } from '../../parts/table.tsx';
import { steps } from './steps.ts';

const triggers = { manual: 'Rerun', event: 'New data', timer: 'Timer' };
const columns = [
  { name: 'Step' },
  { name: 'Table' },
  { name: 'Result' },
  ...['Rows', 'Quarantined', 'Took'].map((name) => ({ name, type: 'long' })),
  { name: 'Cause and warnings', wraps: true },
];

export function RunRow({ listed, isOpen }: { listed: RunReport; isOpen: boolean }): JSX.Element {
  // A step that finds nothing to do changes no stamp, so a run under way is followed by itself.
  const isUnfinished = listed.status === 'queued' || listed.status === 'running';
  const followed = useJson<RunReport>(isUnfinished ? `runs/${listed.id}` : undefined, useLive().beat).data;
  const run = (isUnfinished && followed) || listed;
  const statusOf = (step: string): string =>
    run.steps.find((each) => each.step === step)?.status ?? 'skipped';
  return (
    <details class="run" open={isOpen}>
      <summary>
        <span role="status">
          <Status status={run.status} />
        </span>
        <strong class="clip">{run.pipeline}</strong>
        <span class="steps">
          {steps.map((step) => (
            <span key={step} class={statusOf(step)}>
              <StatusIcon status={statusOf(step)} /> {step}
            </span>
          ))}
        </span>
        <span class="muted">{run.trigger ? triggers[run.trigger] : 'Command line'}</span>
        <span class="number" title="Duration">
          {isUnfinished ? '' : durationOf(run)}
        </span>
        <span class="muted number">
          <Ago time={run.startedAt} />
        </span>
      </summary>
      <Outcomes {...run} />
    </details>
  );
}

/** From the run's start to the end of its last piece of work. A run that found nothing to do has none. */
function durationOf({ startedAt, steps }: RunReport): string {
  const ends = steps
    .flatMap(({ tables }) => tables)
    .flatMap((table) => (table.startedAt ? Date.parse(table.startedAt) + (table.milliseconds ?? 0) : []));
  return ends.length > 0 ? duration(Math.max(0, Math.max(...ends) - Date.parse(startedAt))) : '–';
}

function Outcomes({ id, steps }: RunReport): JSX.Element {
  const rows = steps.flatMap(({ step, tables }) =>
    tables
      .filter(({ status, warnings }) => status !== 'unchanged' || warnings?.length)
      .map(({ table, status, message, rowsOut, quarantined, milliseconds, warnings = [] }) => [
        step,
        table,
        <Status key="status" status={status} />,
        rowsOut === undefined ? '' : grouped(rowsOut),
        quarantined ? <span class="held">{grouped(quarantined)}</span> : '',
        milliseconds === undefined ? '' : duration(milliseconds),
        [message, ...warnings].filter(Boolean).join('\n'),
      ]),
  );
  const error = steps.find((step) => step.error)?.error;
  return (
    <div class="padded stack">
      {error && <Notice tone="bad">{error}</Notice>}
      {rows.length > 0 && (
        <div class="card">
          <Table label={`Tables of run ${id}`} columns={columns} rows={rows} />
        </div>
      )}
      <p class="muted">
        Run <code>{id}</code>
        {rows.length === 0 && ' has changed no table.'}
      </p>
    </div>
  );
}
