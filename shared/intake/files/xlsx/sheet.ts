import { enforce, type Limits } from '../limits.ts';
import type { TypedCell, TypedRow } from '../typed-rows.ts';
import type { Archive } from './archive.ts';
import { numberCell } from './numbers.ts';
import { RichText, unescapeText, type Workbook } from './workbook.ts';

/** The rows of the workbook's chosen sheet that hold anything, in batches. */
export async function* sheetRows(
  archive: Archive,
  workbook: Workbook,
  limits: Limits,
): AsyncGenerator<TypedRow[]> {
  const inline = new RichText();
  const rows: TypedRow[] = [];
  let row: TypedRow = { line: 0, cells: [] };
  let cell: Record<string, string> = {};
  let [column, length, value, inValue, hasValue, isFormula] = [-1, 0, '', false, false, false];

  const open = (tag: string, attributes: Record<string, string>): void => {
    if (tag === 'c') {
      const next = attributes.r ? columnIndex(attributes.r) : column + 1;
      if (next <= column) throw new Error(`the cells of row ${row.line} are out of order`);
      [cell, column, value, hasValue, isFormula] = [attributes, next, '', false, false];
    } else if (tag === 'v') [inValue, hasValue] = [true, true];
    else if (tag === 'f') isFormula = true;
    else if (tag === 'row') {
      const line = Number(attributes.r ?? row.line + 1);
      if (!(line > row.line)) throw new Error(`row ${line} is out of order`);
      [row, column, length] = [{ line, cells: [] }, -1, 0];
    } else inline.mark(tag, true);
  };
  const closeCell = (): void => {
    const inlineText = inline.take();
    const typed: TypedCell | undefined = inlineText
      ? { kind: 'string', text: inlineText }
      : cellOf(cell, value, workbook);
    if (isFormula && !typed && !(hasValue && cell.t === 'str')) {
      row.error = `has a formula with no saved value in column ${column + 1}; save the workbook from a spreadsheet program`;
    }
    if (!typed?.text) return;
    length += typed.text.length;
    enforce(limits, 'columns', column + 1);
    enforce(limits, 'rowBytes', length);
    row.cells[column] = typed;
  };
  const close = (tag: string): void => {
    if (tag === 'v') inValue = false;
    else if (tag === 'c') closeCell();
    else if (tag !== 'row') inline.mark(tag, false);
    else if (row.error || row.cells.some((one) => one?.text.trim())) rows.push(row);
  };
  const text = (characters: string): void => {
    if (inValue) value += characters;
    else inline.add(characters);
  };
  for await (const _ of archive.parseInSteps(workbook.sheet.part, { open, close, text }))
    yield rows.splice(0);
}

function cellOf(
  { t: type = 'n', s: style = '0' }: Record<string, string>,
  value: string,
  workbook: Workbook,
): TypedCell | undefined {
  if (value === '') return undefined;
  if (type === 'n') return numberCell(value.trim(), workbook.formats[Number(style)], workbook.is1904);
  if (type === 'b') return { kind: 'boolean', text: String(value === '1' || value === 'true') };
  const format = workbook.formats[Number(style)];
  if (type === 'd' && format?.shows !== 'timestamp' && /^[\d-]{10}(T[0:.]+Z?)?$/.test(value)) {
    return { kind: 'date', text: value.slice(0, 10) };
  }
  const text = type === 's' ? workbook.sharedTexts[Number(value)] : unescapeText(value);
  if (text === undefined) throw new Error('a cell refers to a text that is not there');
  return { kind: 'string', text };
}

/** `AB12` is in column 27, counting from 0. */
export function columnIndex(reference: string): number {
  let index = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) index = index * 26 + (reference.charCodeAt(at) & 31);
  return index - 1;
}
