import { Download } from 'lucide-preact';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Cell } from '../../../shared/base/columns.ts';
import { grouped } from '../../../shared/base/wording.ts';
import type { ViewShape } from '../../../shared/serve/console/replies.ts';
import { pagesOf, type RowFilter, recordsIn, rowsPath } from './view-rows.ts';
import { XLSX_ROWS, XLSX_TYPE, xlsxOf } from './xlsx.ts';

const PAGE_ROWS = 100_000;

interface Props extends ViewShape {
  name: string;
  filters: RowFilter[];
}

/** Saves every row that passes the filters, not only those shown. A plain link could not send the key. */
export function Downloads(props: Props): JSX.Element {
  const [state, setState] = useState<{ isBusy?: boolean; error?: string }>({});
  const button = (label: string, ending: string, make: (props: Props) => Promise<Blob>): JSX.Element => (
    <button
      type="button"
      aria-label={`Download ${label}`}
      aria-disabled={state.isBusy}
      onClick={async () => {
        if (state.isBusy) return;
        setState({ isBusy: true });
        try {
          save(await make(props), `${props.name}.${ending}`);
          setState({});
        } catch (error) {
          setState({ error: (error as Error).message });
        }
      }}
    >
      <Download size={15} aria-hidden /> {label}
    </button>
  );
  return (
    <>
      {state.error && (
        <span class="bad" role="alert">
          {state.error}
        </span>
      )}
      {button('CSV', 'csv', csvFile)}
      {button('xlsx', 'xlsx', xlsxFile)}
    </>
  );
}

async function csvFile({ name, filters, release }: Props): Promise<Blob> {
  const parts: string[] = [];
  for await (const page of pagesOf(rowsPath(name, filters, { format: 'csv', limit: PAGE_ROWS, release })))
    parts.push(parts.length === 0 ? page : page.slice(page.indexOf('\n') + 1));
  return new Blob(parts, { type: 'text/csv' });
}

async function xlsxFile({ name, filters, release, columns }: Props): Promise<Blob> {
  const rows: Cell[][] = [];
  for await (const page of pagesOf(rowsPath(name, filters, { limit: PAGE_ROWS, release }))) {
    for (const record of recordsIn(page)) rows.push(columns.map((column) => record[column.name] ?? null));
    if (rows.length > XLSX_ROWS)
      throw new Error(`A sheet holds ${grouped(XLSX_ROWS)} rows. Filter the view, or download CSV.`);
  }
  return new Blob([new Uint8Array(xlsxOf(name, columns, rows))], { type: XLSX_TYPE });
}

function save(file: Blob, name: string): void {
  const link = Object.assign(document.createElement('a'), {
    href: URL.createObjectURL(file),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
