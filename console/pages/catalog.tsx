import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { counted } from '../../shared/base/wording.ts';
import type { Catalog, CatalogEntry } from '../../shared/serve/console/replies.ts';
import { goTo, linkTo } from '../data/address.ts';
import { capitalised } from '../data/format.ts';
import { useJson } from '../data/use-json.ts';
import { Search } from '../parts/controls.tsx';
import { Facts, PageHead, Tabs } from '../parts/layout.tsx';
import { Empty, Loaded } from '../parts/states.tsx';
import { Table } from '../parts/table.tsx';
import { TablePanel } from './table/table-panel.tsx';

const kinds = ['tables', 'sources', 'entities', 'features'] as const;

export function CatalogPage({ kind: asked, opened }: { kind?: string; opened: string[] }): JSX.Element {
  const kind = kinds.find((each) => each === asked) ?? 'tables';
  const [search, setSearch] = useState('');
  const wanted = search.trim().toLowerCase();
  const isFound = (...texts: (string | null | undefined)[]): boolean =>
    texts.some((text) => text?.toLowerCase().includes(wanted));
  const foundColumns = ({ columns }: CatalogEntry): string[] =>
    columns.filter(({ name, description }) => wanted && isFound(name, description)).map(({ name }) => name);
  const matches = (entry: CatalogEntry): boolean =>
    isFound(entry.name, entry.pipeline, entry.description) || foundColumns(entry).length > 0;
  const [table, column] = opened;
  const linkToTable = (...parts: string[]): string => linkTo('catalog', kind, ...parts);
  const fetched = useJson<Catalog>('console/catalog');
  return (
    <>
      <PageHead
        title="Catalog"
        about="Every table and column of the project, and what its definitions declare."
      >
        <Search label="Find a table or a column" value={search} onChange={setSearch} />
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
              <Entry
                key={`${entry.name} ${entry.facts[0]}`}
                entry={entry}
                found={foundColumns(entry)}
                linkToTable={kind === 'tables' || kind === 'features' ? linkToTable : undefined}
              />
            ))}
          </div>
        )}
      </Loaded>
      {table && (
        <TablePanel
          table={table}
          column={column}
          linkToTable={linkToTable}
          onClose={() => goTo('catalog', kind)}
        />
      )}
    </>
  );
}

interface EntryProps {
  entry: CatalogEntry;
  /** The columns that the search found. */
  found: string[];
  /** Absent unless the entry is a table. */
  linkToTable?: (...parts: string[]) => string;
}

function Entry({ entry, found, linkToTable }: EntryProps): JSX.Element {
  // A project has thousands of columns, so only those of an open entry are in the page.
  const [isOpen, setOpen] = useState(false);
  const noun = linkToTable ? 'column' : 'field';
  const { name, pipeline, description, facts, key, required, columns } = entry;
  const rows = columns.map((column) => [
    linkToTable ? <a href={linkToTable(name, column.name)}>{column.name}</a> : column.name,
    <code key="type">{column.type}</code>,
    key.includes(column.name) ? 'Key' : required.includes(column.name) ? 'Required' : '',
    column.description ?? '',
  ]);
  return (
    <details class="entry" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <strong class="clip">{name}</strong>
        <span class="muted clip">
          {found.length > 0 ? found.map((each) => <mark key={each}>{each}</mark>) : description}
        </span>
        <span class="tag">{pipeline}</span>
        <span class="muted number">{counted(columns.length, noun)}</span>
      </summary>
      {isOpen && (
        <div class="padded stack">
          {description && <p>{description}</p>}
          <Facts facts={facts} />
          {linkToTable && <a href={linkToTable(name)}>See its definition, rows and history</a>}
          <div class="card">
            <Table
              label={`${capitalised(noun)}s of ${name}`}
              columns={[
                { name: capitalised(noun) },
                { name: 'Type' },
                { name: 'Role' },
                { name: 'Description', wraps: true },
              ]}
              rows={rows}
            />
          </div>
        </div>
      )}
    </details>
  );
}
