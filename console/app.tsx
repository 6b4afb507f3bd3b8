import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Navigation } from '../shared/serve/console/replies.ts';
import { useAddress } from './data/address.ts';
import { LiveContext, usePolling } from './data/live.ts';
import { useJson } from './data/use-json.ts';
import { CatalogPage } from './pages/catalog.tsx';
import { ModelPage } from './pages/models/model-page.tsx';
import { PipelinePage } from './pages/pipeline/pipeline-page.tsx';
import { RunsPage } from './pages/runs/runs-page.tsx';
import { ViewsPage } from './pages/views/views-page.tsx';
import { Empty, Loaded, Notice } from './parts/states.tsx';
import { Sidebar } from './sidebar.tsx';

export function App(): JSX.Element {
  return <Loaded from={useJson<Navigation>('console/outline')}>{(first) => <Shell first={first} />}</Loaded>;
}

function Shell({ first }: { first: Navigation }): JSX.Element {
  const live = usePolling(first.role === 'operator');
  const outline =
    useJson<Navigation>(live.revision > 0 ? 'console/outline' : undefined, live.revision).data ?? first;
  const asked = useAddress();
  const [pipeline] = outline.pipelines;
  const home = pipeline ? ['pipelines', pipeline.name] : ['views'];
  const address = asked.length > 0 && (outline.role === 'operator' || asked[0] === 'views') ? asked : home;
  const main = useRef<HTMLElement>(null);
  const place = address.slice(0, 2).toReversed().join(' · ');
  useEffect(() => {
    document.title = `${place} · Millrace`;
  }, [place]);
  return (
    <LiveContext.Provider value={live}>
      <div class="shell">
        <button type="button" class="skip" onClick={() => main.current?.focus()}>
          Skip to the content
        </button>
        <Sidebar outline={outline} address={address} />
        <main ref={main} tabIndex={-1}>
          {live.trouble && <Notice tone="warn">Not live: {live.trouble}</Notice>}
          <Page outline={outline} address={address} />
        </main>
      </div>
    </LiveContext.Provider>
  );
}

function Page({ outline, address }: { outline: Navigation; address: string[] }): JSX.Element {
  const [section, name, tab, ...rest] = address;
  const pipeline = outline.pipelines.find((each) => each.name === name);
  if (section === 'pipelines' && pipeline)
    return <PipelinePage key={name} pipeline={pipeline} tab={tab} opened={rest} />;
  if (section === 'runs') return <RunsPage opened={name} landedAt={tab} />;
  if (section === 'views') return <ViewsPage views={outline.views} chosen={name} />;
  if (section === 'catalog') return <CatalogPage kind={name} opened={address.slice(2)} />;
  if (section === 'models') return <ModelPage models={outline.models} chosen={name} />;
  return <Empty title="There is no such page">Choose one from the menu.</Empty>;
}
