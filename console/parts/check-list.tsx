import type { JSX } from 'preact';
import type { Checks } from '../../shared/serve/console/replies.ts';
import { StatusIcon } from './status.tsx';

export function CheckList({ checks }: { checks: Checks }): JSX.Element {
  return (
    <ul class="check-list">
      {checks.map(({ check, result, found }) => (
        <li key={check}>
          <StatusIcon status={result} />
          <span>
            {check} {found && <span class="muted">{found}</span>}
          </span>
        </li>
      ))}
    </ul>
  );
}
