import { X } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Choice, IconButton } from '../../parts/controls.tsx';
import type { Preview, RowFilter } from './view-rows.ts';

const MOST_SUGGESTIONS = 50;

interface Props {
  columns: string[];
  /** The rows shown, whose values are suggested. */
  records: Preview['records'];
  filters: RowFilter[];
  onChange(filters: RowFilter[]): void;
}

export function Filters({ columns, records, filters, onChange }: Props): JSX.Element {
  const [draft, setDraft] = useState<RowFilter>({ column: columns[0] ?? '', value: '' });
  const values = [...new Set(records.flatMap((record) => record[draft.column] ?? []))];
  const add = (event: Event): void => {
    event.preventDefault();
    if (!filters.some(({ column, value }) => column === draft.column && value === draft.value))
      onChange([...filters, draft]);
    setDraft({ ...draft, value: '' });
  };
  return (
    <>
      <form class="filter" onSubmit={add}>
        <Choice
          label="Where"
          value={draft.column}
          options={columns}
          onChange={(column) => setDraft({ column, value: '' })}
        />
        <input
          aria-label="Equals"
          placeholder="equals"
          list="filter-values"
          value={draft.value}
          onInput={({ currentTarget }) => setDraft({ ...draft, value: currentTarget.value })}
        />
        <datalist id="filter-values">
          {values.slice(0, MOST_SUGGESTIONS).map((value) => (
            <option key={value} value={value} />
          ))}
        </datalist>
        <button type="submit">Filter</button>
      </form>
      {filters.map((filter) => {
        const label = filter.value === '' ? `${filter.column} is null` : `${filter.column} = ${filter.value}`;
        return (
          <span key={label} class="chip">
            <span class="clip">{label}</span>
            <IconButton
              icon={X}
              label={`Remove ${label}`}
              onClick={() => onChange(filters.filter((other) => other !== filter))}
            />
          </span>
        );
      })}
    </>
  );
}
