import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ago } from '../data/format.ts';

export function PageHead(props: {
  title: string;
  about?: string | null;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <div class="page-head">
      <div>
        <h1>{props.title}</h1>
        {props.about && <p class="muted">{props.about}</p>}
      </div>
      <div class="row">{props.children}</div>
    </div>
  );
}

export function Tabs({
  tabs,
  current,
}: {
  tabs: [label: string, href: string][];
  current: string;
}): JSX.Element {
  return (
    <nav class="tabs" aria-label="Sections">
      {tabs.map(([label, href]) => (
        <a key={href} href={href} aria-current={href === current && 'page'}>
          {label}
        </a>
      ))}
    </nav>
  );
}

/** Tabs within a panel, which have no address of their own. */
export function PanelTabs<Tab extends string>(props: {
  tabs: readonly Tab[];
  current: Tab;
  onChange(tab: Tab): void;
}): JSX.Element {
  return (
    <div class="tabs" role="tablist">
      {props.tabs.map((tab) => (
        <button
          key={tab}
          type="button"
          role="tab"
          aria-selected={tab === props.current}
          onClick={() => props.onChange(tab)}
        >
          {tab}
        </button>
      ))}
    </div>
  );
}

export function Figures({
  figures,
}: {
  figures: [label: string, value: ComponentChildren, note?: ComponentChildren][];
}): JSX.Element {
  return (
    <dl class="figures">
      {figures.map(([label, value, note]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd class="figure">{value}</dd>
          <dd class="muted">{note}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Facts({ facts }: { facts: [label: string, value: ComponentChildren][] }): JSX.Element {
  return (
    <dl class="facts">
      {facts.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Ago({ time }: { time: string }): JSX.Element {
  const [, setNow] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 30_000);
    return () => clearInterval(timer);
  }, []);
  return (
    <time dateTime={time} title={new Date(time).toLocaleString()}>
      {ago(time)}
    </time>
  );
}
