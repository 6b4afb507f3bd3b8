import type { ComponentChildren, JSX } from 'preact';
import { type ColumnType, isNumeric } from '../../shared/base/columns.ts';

export interface Heading {
  name: string;
  /** Numbers stand to the right. */
  type?: string;
  description?: string | null;
  /** Its cells are sentences. */
  wraps?: boolean;
}

interface Props {
  label: string;
  columns: Heading[];
  /** A null is shown as one, apart from an empty text. */
  rows: ComponentChildren[][];
}

export function holdsNumbers({ type = 'string' }: Heading): boolean {
  return isNumeric(type as ColumnType);
}

export function Table({ label, columns, rows }: Props): JSX.Element {
  const classes = columns.map((column) =>
    holdsNumbers(column) ? 'number' : column.wraps ? 'wraps' : undefined,
  );
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="scroll" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {columns.map(({ name, description }, at) => (
              <th key={name} scope="col" class={classes[at]} title={description ?? undefined}>
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, at) => (
                <td key={at} class={classes[at]}>
                  {cell === null ? <i class="faint">null</i> : cell}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}
