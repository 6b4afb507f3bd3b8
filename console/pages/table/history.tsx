import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { grouped } from '../../../shared/base/wording.ts';
import type { TableDetails } from '../../../shared/serve/console/replies.ts';
import { Plot } from '../../parts/chart.tsx';
import { Ago } from '../../parts/layout.tsx';
import { Empty } from '../../parts/states.tsx';
import { Table } from '../../parts/table.tsx';

const columns = [
  { name: 'Version', type: 'long' },
  { name: 'When' },
  { name: 'Rows', type: 'long' },
  { name: 'Releases' },
  { name: 'Why', wraps: true },
];

export function History({ history }: Pick<TableDetails, 'history'>): JSX.Element {
  const points = useMemo(
    () =>
      history
        .toReversed()
        .flatMap(({ version, rows }): [string, number][] => (rows === null ? [] : [[`v${version}`, rows]])),
    [history],
  );
  if (history.length === 0) return <Empty title="It has not been built yet" />;
  return (
    <>
      <section class="card">
        <Plot kind="bar" label="Rows by version" points={points} />
      </section>
      <div class="card">
        <Table
          label="Versions"
          columns={columns}
          rows={history.map(({ version, committedAt, operation, rows, why, releases }) => [
            version,
            committedAt && <Ago key="when" time={committedAt} />,
            rows === null ? '' : grouped(rows),
            releases.length > 2 ? `${releases[0]} … ${releases.at(-1)}` : releases.join(', '),
            why || operation.toLowerCase(),
          ])}
        />
      </div>
    </>
  );
}
