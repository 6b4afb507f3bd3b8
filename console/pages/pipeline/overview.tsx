import type { JSX } from 'preact';
import { counted, grouped, listed } from '../../../shared/base/wording.ts';
import type { Lineage } from '../../../shared/serve/console/replies.ts';
import { linkTo } from '../../data/address.ts';
import { useJson } from '../../data/use-json.ts';
import { CheckList } from '../../parts/check-list.tsx';
import { Ago, Figures } from '../../parts/layout.tsx';
import { Loaded, Notice } from '../../parts/states.tsx';
import { LineageGraph } from './lineage-graph.tsx';

const MOST_NOTICES = 3;

export function Overview({ pipeline, opened }: { pipeline: string; opened: string[] }): JSX.Element {
  return (
    <Loaded from={useJson<Lineage>(`console/pipelines/${pipeline}`)}>
      {(lineage) => (
        <>
          <Summary pipeline={pipeline} lineage={lineage} />
          <Troubles {...lineage} />
          {lineage.tables.length > 0 && (
            <LineageGraph pipeline={pipeline} tables={lineage.tables} opened={opened} />
          )}
          {lineage.releaseChecks.length > 0 && (
            <section class="card padded">
              <h2>Release checks</h2>
              <CheckList checks={lineage.releaseChecks} />
            </section>
          )}
        </>
      )}
    </Loaded>
  );
}

function Summary({ pipeline, lineage }: { pipeline: string; lineage: Lineage }): JSX.Element {
  const { release, releaseChecks } = lineage;
  const tables = lineage.tables.filter((table) => table.pipeline === pipeline);
  const checks = [...tables.flatMap((table) => table.checks), ...releaseChecks];
  const states = tables.flatMap(({ state }) => state ?? []);
  const results = checks.map(({ result }) => result);
  const share = (all: string[], good: string): string =>
    `${all.filter((each) => each === good).length} of ${all.length}`;
  const rest = (all: string[], good: string): string =>
    [...new Set(all)]
      .filter((word) => word !== good)
      .map((word) => `${all.filter((each) => each === word).length} ${word}`)
      .join(', ');
  const quarantined = tables.reduce((sum, table) => sum + table.quarantined, 0);
  return (
    <Figures
      figures={[
        release
          ? [
              'Release',
              release.number,
              <span key="when">
                Published <Ago time={release.createdAt} />
              </span>,
            ]
          : ['Release', '–', 'Nothing is published yet'],
        ['Tables up to date', share(states, 'current'), rest(states, 'current') || 'Nothing is due'],
        checks.length > 0
          ? ['Checks passed', share(results, 'passed'), rest(results, 'passed') || 'At their last run']
          : ['Checks passed', '–', 'No results on record'],
        [
          'Rows in quarantine',
          grouped(quarantined),
          <a key="files" href={linkTo('pipelines', pipeline, 'files')}>
            See each file
          </a>,
        ],
      ]}
    />
  );
}

function Troubles({ failing, refused, waiting, landed }: Lineage): JSX.Element {
  return (
    <>
      {failing.map(({ subject, message }) => (
        <Notice key={subject + message} tone="bad">
          <strong>{subject}</strong>: {message}
        </Notice>
      ))}
      {refused.slice(-MOST_NOTICES).map(({ path, reason }) => (
        <Notice key={path} tone="warn">
          <strong>{path}</strong> was refused: {reason}
        </Notice>
      ))}
      {refused.length > MOST_NOTICES && (
        <Notice tone="warn">
          Files lists {counted(refused.length - MOST_NOTICES, 'more refused file')}.
        </Notice>
      )}
      {waiting.map((message) => (
        <Notice key={message} tone="info">
          No new release: {message}
        </Notice>
      ))}
      {landed.length > 0 && <Notice tone="info">Landed, and not loaded yet: {listed(landed)}</Notice>}
    </>
  );
}
