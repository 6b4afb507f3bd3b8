import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { counted, grouped } from '../../../shared/base/wording.ts';
import { Plot } from '../../parts/chart.tsx';
import { Choice } from '../../parts/controls.tsx';
import { type Heading, holdsNumbers } from '../../parts/table.tsx';
import { firstChoice, isTime, measures, summarise } from './summarise.ts';
import type { Preview } from './view-rows.ts';

const MOST_BARS = 20;

export function ViewChart({ columns, records, hasMore }: Preview & { columns: Heading[] }): JSX.Element {
  const numbers = columns.filter(holdsNumbers);
  const [choice, setChoice] = useState(() => firstChoice(columns, numbers, records));
  const { kind, points, groups } = useMemo(() => {
    const by = columns.find(({ name }) => name === choice.by) ?? { name: choice.by };
    const all = summarise(records, by, choice);
    return isTime(by)
      ? { kind: 'line' as const, groups: all.length, points: all.sort(([a], [b]) => (a < b ? -1 : 1)) }
      : {
          kind: 'bar' as const,
          groups: all.length,
          points: all.sort(([, a], [, b]) => b - a).slice(0, MOST_BARS),
        };
  }, [columns, records, choice]);
  const label = `${choice.measure} of ${choice.measure === 'Count' ? 'rows' : choice.of} by ${choice.by}`;
  const caveats = [
    points.length < groups && `The largest ${points.length} of ${grouped(groups)}.`,
    hasMore && `Of the first ${counted(records.length, 'row')} only, not of the whole view.`,
  ].filter(Boolean);
  const names = (some: Heading[]): string[] => some.map(({ name }) => name);
  return (
    <section class="card" aria-label="Chart">
      <div class="toolbar">
        <Choice
          label="Chart"
          value={choice.measure}
          options={numbers.length > 0 ? measures : ['Count']}
          onChange={(measure) => setChoice({ ...choice, measure })}
        />
        {choice.measure !== 'Count' && (
          <Choice
            label="of"
            value={choice.of}
            options={names(numbers)}
            onChange={(of) => setChoice({ ...choice, of })}
          />
        )}
        <Choice
          label="by"
          value={choice.by}
          options={names(columns)}
          onChange={(by) => setChoice({ ...choice, by })}
        />
        <span class="spacer" />
        <span class="muted">{caveats.join(' ')}</span>
      </div>
      <Plot kind={kind} label={label} points={points} />
    </section>
  );
}
