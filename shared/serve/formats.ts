import { type Cell, type Column, isNumeric } from '../base/columns.ts';

/** A way to write rows as text, a batch at a time. */
export interface TextFormat {
  start(columns: Column[]): string;
  row(columns: Column[], cells: Cell[], index: number): string;
  end(count: number): string;
}

/** One array of objects. Numbers keep their exact digits; NaN and the infinities, which JSON lacks, are strings. */
export const json: TextFormat = {
  start: () => '[',
  row(columns, cells, index) {
    const members = columns.map(({ name, type }, at) => {
      const cell = cells[at] ?? null;
      const isBare = type === 'boolean' || (isNumeric(type) && /^-?\d/.test(cell ?? ''));
      return `${JSON.stringify(name)}:${isBare ? cell : JSON.stringify(cell)}`;
    });
    return `${index > 0 ? ',' : ''}\n{${members.join(',')}}`;
  },
  end: (count) => (count > 0 ? '\n]\n' : ']\n'),
};

/** A null is an empty cell and an empty string is `""`. So is a null alone in its row, since readers skip blank lines. */
export const csv: TextFormat = {
  start: (columns) => `${columns.map(({ name }) => csvText(name)).join(',')}\n`,
  row(columns, cells) {
    const written = columns.map(({ type }, at) => {
      const cell = cells[at] ?? null;
      return cell !== null && type === 'string' ? csvText(cell) : cell;
    });
    return `${written.join(',') || '""'}\n`;
  },
  end: () => '',
};

function csvText(text: string): string {
  // A spreadsheet would run this as a formula. The apostrophe keeps it text; a plain number needs none.
  const isFormula = /^(\s*[=+\-@]|[\t\r])/.test(text) && !/^[+-]?\d[\d.,]*$/.test(text);
  // Where the separator is a semicolon or a tab, the quotes around a later cell count for nothing, and it splits.
  const guarded = text.replace(/[;\t\r\n](?=[ "]*[=+\-@])(?! *[+-]?\d[\d.]*(?:[;\t\r\n]|$))/g, "$&'");
  const safe = isFormula ? `'${guarded}` : guarded;
  return safe === '' || /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
