import { ShieldAlert, ShieldCheck } from 'lucide-preact';
import type { JSX } from 'preact';
import { counted, grouped } from '../../../shared/base/wording.ts';
import { StatusIcon } from '../../parts/status.tsx';
import { NODE_HEIGHT, type Placed } from './place-tables.ts';

type Props = Placed['nodes'][number] & {
  isDim: boolean;
  /** Its columns in the chosen column's lineage. */
  litColumns: string[];
  onPoint(table: string | undefined): void;
  onOpen(table: string): void;
};

export function TableNode({
  table: shown,
  x,
  y,
  width,
  isDim,
  litColumns,
  onPoint,
  onOpen,
}: Props): JSX.Element {
  const { table, state, rows, quarantined, updatedAt, checks } = shown;
  const [layer, name] = table.split('.');
  const size = updatedAt || rows > 0 ? counted(rows, 'row') : 'No data yet';
  const passed = checks.filter(({ result }) => result === 'passed').length;
  const tone = checks.some(({ result }) => result === 'failed')
    ? 'bad'
    : passed < checks.length
      ? 'warn'
      : 'good';
  const Shield = tone === 'good' ? ShieldCheck : ShieldAlert;
  return (
    <button
      type="button"
      class={`node is-${state ?? 'foreign'}${isDim ? ' dim' : ''}${litColumns.length > 0 ? ' is-lit' : ''}`}
      data-layer={state ? shown.stage : layer}
      title={table}
      style={{
        left: `${x}px`,
        top: `${y - NODE_HEIGHT / 2}px`,
        width: `${width}px`,
        height: `${NODE_HEIGHT}px`,
      }}
      onClick={() => onOpen(table)}
      onPointerEnter={() => onPoint(table)}
      onPointerLeave={() => onPoint(undefined)}
      onFocus={() => onPoint(table)}
      onBlur={() => onPoint(undefined)}
    >
      <strong class="clip">{name}</strong>
      <span class="node-line muted">
        {state && <StatusIcon status={state} />}
        <span class="clip">
          {litColumns.length > 0 ? (
            <code>{litColumns.join(', ')}</code>
          ) : state ? (
            size
          ) : (
            `${layer} · ${shown.pipeline ?? 'Millrace'}`
          )}
        </span>
        {quarantined > 0 && (
          <span
            class="held"
            role="img"
            aria-label={`${counted(quarantined, 'row')} in quarantine`}
            title="Rows in quarantine"
          >
            {grouped(quarantined)}
          </span>
        )}
        {checks.length > 0 && (
          <span
            class={`checks ${tone}`}
            role="img"
            aria-label={`${passed} of ${counted(checks.length, 'check')} passed`}
          >
            <Shield size={12} />
            {passed}/{checks.length}
          </span>
        )}
      </span>
    </button>
  );
}
