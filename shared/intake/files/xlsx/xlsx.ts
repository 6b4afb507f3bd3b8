import { findHeader, warnOfTableAbove } from '../find-header.ts';
import { requireColumns } from '../name-columns.ts';
import { FileRefusedError, type FileTable, type ReadContext } from '../reading.ts';
import { RepeatedHeaders } from '../repeated-headers.ts';
import { TotalRows } from '../total-rows.ts';
import { type TypedRow, TypedRows } from '../typed-rows.ts';
import { Archive } from './archive.ts';
import { sheetRows } from './sheet.ts';
import { readWorkbook } from './workbook.ts';

export async function readXlsx(path: string, context: ReadContext): Promise<FileTable> {
  const archive = await Archive.open(path, context.limits);
  let batches: AsyncGenerator<TypedRow[]> | undefined;
  try {
    const workbook = await readWorkbook(archive, context);
    batches = sheetRows(archive, workbook, context.limits);
    return await readSheet(workbook.sheet.name, batches, context);
  } finally {
    await batches?.return(undefined);
    archive.close();
  }
}

async function readSheet(
  name: string,
  batches: AsyncGenerator<TypedRow[]>,
  context: ReadContext,
): Promise<FileTable> {
  const { fields, config } = context.spec;
  const { headerRows } = context.limits;
  const first: TypedRow[] = [];
  while (first.length < headerRows) {
    const { done, value } = await batches.next();
    if (done) break;
    first.push(...value);
  }
  const early = Array.from({ length: headerRows }, (_, at) =>
    textsOf(first.find(({ line }) => line === at + 1)),
  );
  const header = config.header ? findHeader(early, fields).index : -1;
  const headers = config.header ? early[header] : fields.map((field) => field.name);
  if (!headers) throw new FileRefusedError(`The sheet "${name}" has no header: its first rows are empty.`);
  try {
    requireColumns(headers, context);
  } catch (error) {
    if (error instanceof FileRefusedError)
      error.message += ` The sheet read was "${name}"; \`sheet\` names another.`;
    throw error;
  }
  if (config.header) warnOfTableAbove(early, header, context);

  const strays = new RepeatedHeaders(headers, fields, early.slice(header + 1));
  const totals = new TotalRows(headers, early.slice(header + 1));
  let previous = header + 1;
  const checked = (row: TypedRow): TypedRow => {
    if (row.line > previous + 1) strays.noteEmptyRow();
    previous = row.line;
    const texts = textsOf(row);
    return { ...row, error: strays.check(texts) ?? row.error ?? totals.check(texts) };
  };
  async function* body(): AsyncGenerator<TypedRow[]> {
    yield first.filter(({ line }) => line > header + 1).map(checked);
    for await (const rows of batches) yield rows.map(checked);
  }
  const staged = new TypedRows(context);
  await staged.write(body());
  if (totals.warning) context.warnings.push(totals.warning);
  return {
    ...staged.table(headers),
    skipped: Math.max(header, 0),
    readAs: ['xlsx', `sheet "${name}"`, config.header ? `header on line ${header + 1}` : 'no header'],
  };
}

function textsOf(row: TypedRow | undefined): string[] {
  return Array.from(row?.cells ?? [], (cell) => cell?.text ?? '');
}
