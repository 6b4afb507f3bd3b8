import { crc32, deflateRawSync } from 'node:zlib';

export function zip(files: Record<string, string>): Buffer {
  const [bodies, directory] = [[], []];
  let offset = 0;
  const numbers = (bytes, ...values) =>
    Buffer.concat(values.map((value) => Buffer.from(new Uint32Array([value]).buffer, 0, bytes)));
  for (const [path, text] of Object.entries(files)) {
    const [name, data] = [Buffer.from(path), Buffer.from(text)];
    const packed = deflateRawSync(data);
    const facts = [numbers(2, 20, 0, 8, 0, 33), numbers(4, crc32(data), packed.length, data.length)];
    const body = Buffer.concat([numbers(4, 0x04034b50), ...facts, numbers(2, name.length, 0), name, packed]);
    directory.push(numbers(4, 0x02014b50), numbers(2, 20), ...facts);
    directory.push(numbers(2, name.length, 0, 0, 0, 0), numbers(4, 0, offset), name);
    bodies.push(body);
    offset += body.length;
  }
  const index = Buffer.concat(directory);
  const end = [numbers(4, 0x06054b50, 0), numbers(2, bodies.length, bodies.length)];
  return Buffer.concat([...bodies, index, ...end, numbers(4, index.length, offset), numbers(2, 0)]);
}

/**
 * An xlsx file of these sheets. A cell is a text (stored shared), a number, null, `{ value, format }` with
 * a format's code or built-in id, or `{ xml }`: what follows the reference in its `<c>` tag.
 * `merges` are ranges such as `A2:A3`. `parts` replace those of the archive. Equal texts are stored once.
 */
export function workbook(
  sheets,
  { is1904 = false, hidden = [], merges = [], parts: others = {} } = {},
): Buffer {
  const texts = [];
  const places = new Map();
  const formats = [0];
  const escaped = (text) =>
    text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`).replaceAll('\r', '_x000D_');
  const cellXml = (cell) => {
    if (typeof cell === 'string') {
      if (!places.has(cell)) places.set(cell, texts.push(cell) - 1);
      return `t="s"><v>${places.get(cell)}</v>`;
    }
    if (typeof cell === 'number') return `><v>${cell}</v>`;
    return cell.xml ?? `s="${formats.push(cell.format) - 1}"><v>${cell.value}</v>`;
  };
  const rowXml = (cells, line) =>
    cells.map((cell, at) =>
      cell === null ? '' : `<c r="${String.fromCharCode(65 + at)}${line}" ${cellXml(cell)}</c>`,
    );
  const each = (items, xml) => items.map(xml).join('');
  const relations = (...list) =>
    `<Relationships>${each(list, ([type, target], at) => `<Relationship Id="r${at}" Type="x/${type}" Target="${target}"/>`)}</Relationships>`;
  const names = Object.keys(sheets);
  const parts = names.map((name, at) => [
    `xl/worksheets/${at}.xml`,
    `<worksheet><sheetData>${each(sheets[name], (cells, row) => `<row r="${row + 1}">${rowXml(cells, row + 1).join('')}</row>`)}</sheetData><mergeCells>${each(merges, (ref) => `<mergeCell ref="${ref}"/>`)}</mergeCells></worksheet>`,
  ]);
  const isCode = (format) => typeof format === 'string';
  return zip({
    '_rels/.rels': relations(['officeDocument', 'xl/workbook.xml']),
    'xl/_rels/workbook.xml.rels': relations(
      ...names.map((_, at) => ['worksheet', `worksheets/${at}.xml`]),
      ['sharedStrings', '/xl/texts.xml'],
      ['styles', 'styles.xml'],
    ),
    'xl/workbook.xml': `<x:workbook><x:workbookPr date1904="${Number(is1904)}"/><x:sheets>${each(names, (name, at) => `<x:sheet name="${name}" r:id="r${at}" state="${hidden.includes(name) ? 'hidden' : 'visible'}"/>`)}</x:sheets></x:workbook>`,
    ...Object.fromEntries(parts),
    'xl/texts.xml': `<sst>${each(texts, (text) => `<si><t>${escaped(text)}</t></si>`)}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${each(formats, (format, at) => (isCode(format) ? `<numFmt numFmtId="${200 + at}" formatCode="${escaped(format)}"/>` : ''))}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${each(formats, (format, at) => `<xf numFmtId="${isCode(format) ? 200 + at : format}"/>`)}</cellXfs></styleSheet>`,
    ...others,
  });
}
