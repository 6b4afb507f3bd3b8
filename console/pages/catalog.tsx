import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../shared/base/wording.ts';
import type { Catalog, CatalogEntry } from '../../shared/serve/console/replies.ts';
import { linkTo } from '../data/address.ts';
import { capitalised } from '../data/format.ts';
import { useJson } from '../data/use-json.ts';
import { Search } from '../parts/controls.tsx';
import { Facts, PageHead, Tabs } from '../parts/layout.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';

const kinds = ['sources', 'entities', 'features'] as const;

export function CatalogPage({ kind: asked }: { kind?: string }): JSX.Element {
  const kind = kinds.find((each) => each === asked) ?? 'sources';
  const [search, setSearch] = useState('');
  const matches = ({ name, pipeline, description, columns }: CatalogEntry): boolean =>
    [name, pipeline, description, ...columns.map((column) => column.name)].some((text) =>
      text?.toLowerCase().includes(search.trim().toLowerCase()),
    );
  const fetched = useJson<Catalog>('console/catalog');
  return (
    <>
      <PageHead title="Catalog" about="What the project's definitions declare.">
        <Search label="Find a name or a field" value={search} onChange={setSearch} />
      </PageHead>
      <Tabs
        tabs={kinds.map((each) => [capitalised(each), linkTo('catalog', each)])}
        current={linkTo('catalog', kind)}
      />
      <Loaded from={fetched}>
        {(catalog) => (
          <div class="card" key={kind}>
            {!catalog[kind].some(matches) && (
              <Empty title={search ? `No ${kind} match` : `The project declares no ${kind}`} />
            )}
            {catalog[kind].filter(matches).map((entry) => (
              <Entry key={`${entry.name} ${entry.facts[0]}`} entry={entry} />
            ))}
          </div>
        )}
      </Loaded>
    </>
  );
}

function Entry({ entry }: { entry: CatalogEntry }): JSX.Element {
  const { name, pipeline, description, facts, key, required, columns } = entry;
  const rows = columns.map((column) => [
    column.name,
    <code key="type">{column.type}</code>,
    key.includes(column.name) ? 'Key' : required.includes(column.name) ? 'Required' : '',
    column.description ?? '',
  ]);
  return (
    <details class="entry">
      <summary>
        <strong class="clip">{name}</strong>
        <span class="muted clip">{description}</span>
        <span class="tag">{pipeline}</span>
        <span class="muted number">{counted(columns.length, 'field')}</span>
      </summary>
      <div class="padded stack">
        {description && <p>{description}</p>}
        <Facts facts={facts} />
        <div class="card">
          <Table
            label={`Fields of ${name}`}
            columns={[
              { name: 'Field' },
              { name: 'Type' },
              { name: 'Role' },
              { name: 'Description', wraps: true },
            ]}
            rows={rows}
          />
        </div>
      </div>
    </details>
  );
}
