import { posix } from 'node:path';
import { sameName } from '../../../base/columns.ts';
import { listedInQuotes } from '../../../base/wording.ts';
import { enforce } from '../limits.ts';
import { FileRefusedError, type ReadContext } from '../reader-types.ts';
import type { Archive } from './archive.ts';
import { type NumberFormat, numberFormat } from './numbers.ts';

/** The sheet to read, and what its cells refer to. */
export interface Workbook {
  sheet: { name: string; part: string };
  sharedTexts: string[];
  /** By a cell's style. */
  formats: NumberFormat[];
  is1904: boolean;
}

type Relation = { id: string; type: string; part: string };

export async function readWorkbook(archive: Archive, context: ReadContext): Promise<Workbook> {
  const main = (await relationsOf(archive, '')).find(({ type }) => type === 'officeDocument')?.part;
  if (main?.endsWith('.bin')) throw new FileRefusedError('The file is an .xlsb workbook. Save it as xlsx.');
  if (!main)
    throw new FileRefusedError(
      'The file is a zip archive, but not an xlsx workbook. Unpack it, or save it as xlsx.',
    );
  const relations = await relationsOf(archive, main);
  const sheets: (Workbook['sheet'] & { isHidden: boolean })[] = [];
  let is1904 = false;
  await archive.parse(main, {
    open(tag, attributes) {
      if (tag === 'workbookPr') is1904 ||= /^(1|true)$/.test(attributes.date1904 ?? '');
      if (tag !== 'sheet') return;
      const [, id] = Object.entries(attributes).find(([key]) => key.endsWith(':id')) ?? [];
      const { part } = relations.find((one) => one.id === id && one.type === 'worksheet') ?? {};
      if (part)
        sheets.push({ name: attributes.name ?? '', part, isHidden: /hidden/i.test(attributes.state ?? '') });
    },
  });

  const { config, onDetect } = context.spec;
  const visible = sheets.filter(({ isHidden }) => !isHidden);
  const detected = config.sheet === undefined && onDetect ? sheetBehindCover(visible, archive) : undefined;
  if (detected) onDetect?.({ sheet: detected });
  const wanted = config.sheet ?? detected;
  const sheet =
    wanted === undefined ? visible[0] : sheets.find(({ name }) => sameName(name.trim(), wanted.trim()));
  if (!sheet) {
    const has = listedInQuotes(sheets.map(({ name }) => name)) || 'none';
    throw new FileRefusedError(
      `The workbook has no ${wanted ? `sheet "${wanted}"` : 'visible sheet'}. It has ${has}. Set \`sheet\`.`,
    );
  }
  if (config.sheet === undefined && visible.length > 1) {
    const others = listedInQuotes(visible.filter((one) => one !== sheet).map(({ name }) => name));
    const advice = onDetect ? '--sheet chooses another.' : 'Set `sheet` to choose.';
    context.warnings.push(`Only the sheet "${sheet.name}" was read, not ${others}. ${advice}`);
  }

  const partOf = (wantedType: string): string | undefined =>
    relations.find(({ type, part }) => type === wantedType && archive.sizeOf(part))?.part;
  const [texts, styles] = [partOf('sharedStrings'), partOf('styles')];
  if (texts) enforce(context.limits, 'sharedTextBytes', archive.sizeOf(texts) ?? 0);
  return {
    sheet,
    is1904,
    sharedTexts: texts ? await readSharedTexts(archive, texts) : [],
    formats: styles ? await readFormats(archive, styles) : [],
  };
}

/** The largest sheet, if the first is so much smaller that it is a cover or a list of contents. */
function sheetBehindCover(sheets: Workbook['sheet'][], archive: Archive): string | undefined {
  const sizes = sheets.map(({ part }) => archive.sizeOf(part) ?? 0);
  const largest = Math.max(...sizes);
  return largest > 5 * (sizes[0] ?? 0) ? sheets[sizes.indexOf(largest)]?.name : undefined;
}

async function relationsOf(archive: Archive, owner: string): Promise<Relation[]> {
  const folder = posix.dirname(owner);
  const list = posix.join(folder, '_rels', `${posix.basename(owner)}.rels`);
  const relations: Relation[] = [];
  if (!archive.sizeOf(list)) return relations;
  await archive.parse(list, {
    open(tag, { Id: id = '', Type: type = '', Target: target = '' }) {
      const part = posix.resolve('/', folder, target).slice(1);
      if (tag === 'Relationship') relations.push({ id, type: posix.basename(type), part });
    },
  });
  return relations;
}

/** Gathers a text from its runs, leaving out the phonetic guides that Japanese workbooks hold beside it. */
export class RichText {
  private runs = '';
  private inRun = false;
  private inGuide = false;

  mark(tag: string, isOpen: boolean): void {
    if (tag === 't') this.inRun = isOpen;
    else if (tag === 'rPh') this.inGuide = isOpen;
  }

  add(text: string): void {
    if (this.inRun && !this.inGuide) this.runs += text;
  }

  take(): string {
    const text = unescapeText(this.runs);
    this.runs = '';
    return text;
  }
}

/** Excel writes the characters that XML cannot hold as `_x000D_`. */
export function unescapeText(text: string): string {
  return text.replace(/_x([0-9a-fA-F]{4})_/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

async function readSharedTexts(archive: Archive, part: string): Promise<string[]> {
  const texts: string[] = [];
  const rich = new RichText();
  await archive.parse(part, {
    open: (tag) => rich.mark(tag, true),
    text: (text) => rich.add(text),
    close: (tag) => (tag === 'si' ? texts.push(rich.take()) : rich.mark(tag, false)),
  });
  return texts;
}

async function readFormats(archive: Archive, part: string): Promise<NumberFormat[]> {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  let section = '';
  await archive.parse(part, {
    open(tag, { numFmtId = '0', formatCode = '' }) {
      if (/^(numFmts|cellStyleXfs|cellXfs|dxfs)$/.test(tag)) section = tag;
      if (tag === 'numFmt' && section === 'numFmts') codes.set(Number(numFmtId), formatCode);
      if (tag === 'xf' && section === 'cellXfs') ids.push(Number(numFmtId));
    },
  });
  return ids.map((id) => numberFormat(id, codes.get(id)));
}
