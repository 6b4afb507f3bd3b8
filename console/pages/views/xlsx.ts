import { strToU8, zipSync } from 'fflate';
import { type Cell, type ColumnType, isNumeric } from '../../../shared/base/columns.ts';

export const XLSX_ROWS = 1_048_575;
const [CELL_LENGTH, EXACT_DIGITS] = [32_767, 15];
/** Excel counts days from the end of 1899, and takes 1900 for a leap year, so earlier dates stay text. */
const [DAYS_TO_1970, FIRST_DAY] = [25_569, 61];

const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
const TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';
export const XLSX_TYPE = `${TYPE}.sheet`;

/** By position in the workbook's list of cell styles. */
const styles = { heading: 1, date: 2, timestamp: 3 };

/** A workbook of one sheet. Text is never a formula, and a number that Excel would round is written as text. */
export function xlsxOf(name: string, columns: { name: string; type: string }[], rows: Cell[][]): Uint8Array {
  const heading = columns.map((column, at) => textCell(`${letters(at)}1`, column.name, styles.heading));
  const body = rows.map((cells, row) => {
    const written = columns.map(({ type }, at) => cell(`${letters(at)}${row + 2}`, cells[at] ?? null, type));
    return `<row r="${row + 2}">${written.join('')}</row>`;
  });
  const widths = columns.map((column, at) => {
    const longest = Math.max(
      column.name.length,
      ...rows.slice(0, 200).map((cells) => cells[at]?.length ?? 0),
    );
    return `<col min="${at + 1}" max="${at + 1}" width="${Math.min(60, longest + 3)}" customWidth="1"/>`;
  });
  const relations = (...targets: [type: string, path: string][]): string =>
    `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${targets
      .map(
        ([type, path], at) =>
          `<Relationship Id="rId${at + 1}" Type="${RELATIONS}/${type}" Target="${path}"/>`,
      )
      .join('')}</Relationships>`;
  const parts = {
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">
      <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
      <Override PartName="/xl/workbook.xml" ContentType="${TYPE}.sheet.main+xml"/>
      <Override PartName="/xl/styles.xml" ContentType="${TYPE}.styles+xml"/>
      <Override PartName="/xl/worksheets/sheet1.xml" ContentType="${TYPE}.worksheet+xml"/></Types>`,
    '_rels/.rels': relations(['officeDocument', 'xl/workbook.xml']),
    'xl/_rels/workbook.xml.rels': relations(['worksheet', 'worksheets/sheet1.xml'], ['styles', 'styles.xml']),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}">
      <sheets><sheet name="${escaped(name.slice(0, 31))}" sheetId="1" r:id="rId1"/></sheets></workbook>`,
    'xl/styles.xml': `<styleSheet ${MAIN}>
      <numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/><numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts>
      <fonts><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
      <fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
      <borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs>
      <cellXfs><xf/><xf fontId="1" applyFont="1"/><xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="165" applyNumberFormat="1"/></cellXfs>
      <cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
      </styleSheet>`,
    'xl/worksheets/sheet1.xml': `<worksheet ${MAIN}>
      <sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>
      <cols>${widths.join('')}</cols><sheetData><row r="1">${heading.join('')}</row>${body.join('')}</sheetData></worksheet>`,
  };
  const files = Object.entries(parts).map(([path, xml]) => [
    path,
    strToU8(`<?xml version="1.0" encoding="UTF-8"?>${xml}`),
  ]);
  return zipSync(Object.fromEntries(files), { level: 4 });
}

function cell(at: string, value: Cell, type: string): string {
  if (value === null) return '';
  if (type === 'boolean') return `<c r="${at}" t="b"><v>${Number(value === 'true')}</v></c>`;
  if (type === 'date' || type === 'timestamp') {
    const days = Date.parse(value) / 86_400_000 + DAYS_TO_1970;
    if (days >= FIRST_DAY && !/\.\d{4}/.test(value))
      return `<c r="${at}" s="${styles[type]}"><v>${days}</v></c>`;
  }
  const digits = value.replace(/\D/g, '').replace(/^0+|0+$/g, '').length;
  const isExact = type === 'double' ? Number.isFinite(Number(value)) : digits <= EXACT_DIGITS;
  return isNumeric(type as ColumnType) && isExact ? `<c r="${at}"><v>${value}</v></c>` : textCell(at, value);
}

function textCell(at: string, text: string, style = 0): string {
  if (text.length > CELL_LENGTH)
    throw new Error(`The text for ${at} is too long for a cell. Download CSV instead.`);
  return `<c r="${at}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escaped(text)}</t></is></c>`;
}

/** XML cannot hold most control characters. A workbook spells them `_x0007_`, so text like that is escaped too. */
function escaped(text: string): string {
  return text
    .replace(
      /_(?=x[\da-f]{4}_)|[^\P{Cc}\t\n]|[\uFFFE\uFFFF]/giu,
      (each) => `_x${each.charCodeAt(0).toString(16).padStart(4, '0').toUpperCase()}_`,
    )
    .replace(/[&<>"]/g, (each) => `&#${each.charCodeAt(0)};`);
}

function letters(column: number): string {
  return (column >= 26 ? letters(Math.floor(column / 26) - 1) : '') + String.fromCharCode(65 + (column % 26));
}
