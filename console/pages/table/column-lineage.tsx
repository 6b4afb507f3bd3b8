import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ColumnLineage } from '../../../shared/serve/console/replies.ts';
import { queryOf } from '../../data/api.ts';
import { type Fetched, useJson } from '../../data/use-json.ts';
import { Facts } from '../../parts/layout.tsx';
import { Loaded, Notice } from '../../parts/states.tsx';

/** The address of a table's panel, or of a column in it. */
export type LinkToTable = (table: string, ...column: string[]) => string;

/** `layer.table.column`, as the table and the column. */
export function splitColumn(column: string): [table: string, name: string] {
  const table = column.split('.', 2).join('.');
  return [table, column.slice(table.length + 1)];
}

/** Gives nothing until the reply is for this very column. */
export function useColumnLineage(column: string | undefined): Fetched<ColumnLineage> {
  const [table, name] = splitColumn(column ?? '');
  const fetched = useJson<ColumnLineage>(
    column && `console/tables/${encodeURIComponent(table)}/lineage${queryOf({ column: name })}`,
  );
  const isCurrent = column && (fetched.error || fetched.data?.column.toLowerCase() === column.toLowerCase());
  return isCurrent ? fetched : {};
}

export function ColumnLineageCard(props: { column: string; linkToTable: LinkToTable }): JSX.Element {
  const links = (columns: string[]): JSX.Element | string => {
    const tables = [...new Set(columns.map((each) => splitColumn(each)[0]))];
    if (tables.length === 0) return 'Nothing';
    return (
      <ul>
        {tables.map((table) => (
          <li key={table} class="links">
            <span class="muted">{table}</span>
            {columns
              .map(splitColumn)
              .filter(([owner]) => owner === table)
              .map(([, name]) => (
                <a key={name} href={props.linkToTable(table, name)} aria-label={`${table}.${name}`}>
                  {name}
                </a>
              ))}
          </li>
        ))}
      </ul>
    );
  };
  // The column may have been chosen far down a long list.
  const card = useRef<HTMLElement>(null);
  useEffect(() => {
    card.current?.scrollIntoView({ block: 'nearest' });
  }, []);
  return (
    <section ref={card} class="card padded column-lineage" aria-label="Column lineage">
      <h2>{splitColumn(props.column)[1]}</h2>
      <Loaded from={useColumnLineage(props.column)}>
        {({ upstream, downstream, rowsFrom, opaque }) => (
          <div class="stack">
            <Facts
              facts={[
                ['Computed from', links(upstream)],
                ['Feeds', links(downstream)],
                ['Joins and filters here', links(rowsFrom)],
              ]}
            />
            {opaque.map((what) => (
              <Notice key={what} tone="info">
                Lineage cannot see into {what}, so it assumes that all its inputs are used.
              </Notice>
            ))}
          </div>
        )}
      </Loaded>
    </section>
  );
}
