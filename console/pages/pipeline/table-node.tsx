import { ShieldAlert, ShieldCheck } from 'lucide-preact';
import type { JSX } from 'preact';
import { counted, grouped } from '../../../shared/base/wording.ts';
import { Ago } from '../../parts/layout.tsx';
import { StatusIcon } from '../../parts/status.tsx';
import { NODE_HEIGHT, type Placed } from './place-tables.ts';

type Props = Placed['nodes'][number] & {
  isDim: boolean;
  onPoint(table: string | undefined): void;
  onOpen(table: string): void;
};

export function TableNode({ table: shown, x, y, width, isDim, onPoint, onOpen }: Props): JSX.Element {
  const { table, state, rows, quarantined, updatedAt, checks } = shown;
  const [layer, name] = table.split('.');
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
      class={`node is-${state ?? 'foreign'}${isDim ? ' dim' : ''}`}
      data-layer={layer}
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
      <span class="node-line">
        <span class="layer clip">{!state && shown.pipeline ? `${layer} · ${shown.pipeline}` : layer}</span>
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
        {state && <StatusIcon status={state} />}
      </span>
      <strong class="clip">{name}</strong>
      <span class="node-line muted">
        <span class="clip">{updatedAt || rows > 0 ? counted(rows, 'row') : 'No data yet'}</span>
        {updatedAt && <Ago time={updatedAt} />}
      </span>
    </button>
  );
}
