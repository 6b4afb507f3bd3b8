import {
  Ban,
  CircleCheck,
  CircleDashed,
  CircleMinus,
  CircleX,
  Clock,
  LoaderCircle,
  type LucideIcon,
  TriangleAlert,
} from 'lucide-preact';
import type { JSX } from 'preact';
import { capitalised } from '../data/format.ts';

const looks: [tone: string, icon: LucideIcon, statuses: string[]][] = [
  ['good', CircleCheck, ['succeeded', 'passed', 'current', 'loaded', 'written']],
  ['bad', CircleX, ['failed', 'failing', 'refused']],
  ['bad', Ban, ['blocked']],
  ['warn', TriangleAlert, ['warned']],
  ['warn', Clock, ['waiting', 'due', 'held', 'deferred']],
  ['info spin', LoaderCircle, ['running']],
  ['plain', CircleDashed, ['queued', 'empty']],
];

/** Each status has a shape of its own, so that none is told by colour alone. */
export function StatusIcon({ status }: { status: string }): JSX.Element {
  const [tone = 'plain', Icon = CircleMinus] =
    looks.find(([, , statuses]) => statuses.includes(status)) ?? [];
  return <Icon class={`status-icon ${tone}`} size={14} role="img" aria-label={status} />;
}

export function Status({ status }: { status: string }): JSX.Element {
  return (
    <span class="status">
      <span aria-hidden>
        <StatusIcon status={status} />
      </span>
      {capitalised(status)}
    </span>
  );
}
