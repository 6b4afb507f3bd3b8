import {
  Activity,
  BookOpen,
  type LucideIcon,
  RefreshCw,
  Sigma,
  SunMoon,
  Table2,
  Waves,
  Workflow,
} from 'lucide-preact';
import type { JSX } from 'preact';
import type { Navigation } from '../shared/serve/console/replies.ts';
import { linkTo } from './data/address.ts';
import { useLive } from './data/live.ts';
import { switchTheme } from './data/theme.ts';
import { IconButton } from './parts/controls.tsx';
import { StatusIcon } from './parts/status.tsx';

export function Sidebar({ outline, address }: { outline: Navigation; address: string[] }): JSX.Element {
  const { active, refresh } = useLive();
  const isOperator = outline.role === 'operator';
  const link = (Icon: LucideIcon, label: string, to: string[], isBusy = false): JSX.Element => (
    <a
      key={to.join()}
      href={linkTo(...to)}
      aria-current={to.every((part, at) => part === address[at]) && 'page'}
    >
      <Icon size={16} aria-hidden />
      <span class="clip">{label}</span>
      {isBusy && <StatusIcon status="running" />}
    </a>
  );
  return (
    <header class="sidebar">
      <div class="brand">
        <Waves size={26} aria-hidden />
        Millrace
      </div>
      <nav aria-label="Main">
        {isOperator && <h2>Pipelines</h2>}
        {outline.pipelines.map(({ name }) =>
          link(
            Workflow,
            name,
            ['pipelines', name],
            active.some(({ pipeline }) => pipeline === name),
          ),
        )}
        <h2>Lake</h2>
        {isOperator && link(Activity, 'Runs', ['runs'])}
        {link(Table2, 'Views', ['views'])}
        {isOperator && link(Sigma, 'Models', ['models'])}
        {isOperator && link(BookOpen, 'Catalog', ['catalog'])}
      </nav>
      <div class="sidebar-foot">
        <span class="clip muted">{outline.user}</span>
        <IconButton icon={RefreshCw} label="Refresh" onClick={refresh} />
        <IconButton icon={SunMoon} label="Switch theme" onClick={switchTheme} />
      </div>
    </header>
  );
}
