import { isUtf8 } from 'node:buffer';
import { listedInQuotes } from '../../../base/wording.ts';
import { EventCells } from '../../events/event-cells.ts';
import { firstBytes } from '../bytes.ts';
import { enforce } from '../limits.ts';
import { requireColumns } from '../name-columns.ts';
import { FileRefusedError, type FileTable, type ReadContext } from '../reader-types.ts';
import { fromByteText } from '../text/byte-text.ts';
import { asUtf8, type Utf8File } from '../text/encoding.ts';
import { type TypedRow, TypedRows } from '../typed-rows.ts';
import { recordsAt } from './envelope.ts';
import { findRecords } from './find-records.ts';
import { type JsonForm, jsonForm } from './form.ts';
import { KeyColumns } from './key-columns.ts';
import { membersOf } from './members.ts';
import { type JsonText, jsonChunks, MalformedJson, splitLines, splitValues } from './split.ts';

const formNames = { lines: 'JSON Lines', array: 'JSON array', objects: 'JSON objects' };

/** Reads a file's records, from within their envelope if they have one. */
export async function readJsonFile(file: Utf8File, form: JsonForm, context: ReadContext): Promise<FileTable> {
  const { config, onDetect } = context.spec;
  if (config.records !== undefined) return readJson(file, form, context, config.records);
  const found = form === 'array' ? undefined : await findRecords(file, context);
  if (!found) return readJson(file, form, context);
  onDetect?.({ records: found.path });
  if (onDetect && found.others.length > 0) {
    context.warnings.push(
      `Only the records in "${found.path}" were read, not those in ${listedInQuotes(found.others)}. \`records\` chooses another list.`,
    );
  }
  if (found.isSure || onDetect) return readJson(file, form, context, found.path);

  const hint = `If the rows are the records in "${found.path}", set records: ${found.path} in the source's config.`;
  try {
    const table = await readJson(file, form, context);
    requireColumns(
      table.columns.map(({ header }) => header),
      context,
    );
    context.warnings.push(`The whole JSON document is read as one row. ${hint}`);
    return table;
  } catch (error) {
    if (error instanceof FileRefusedError) error.message += ` ${hint}`;
    throw error;
  }
}

async function readJson(
  file: Utf8File,
  form: JsonForm,
  context: ReadContext,
  path?: string,
): Promise<FileTable> {
  const { limits, spec, events } = context;
  const keys = new KeyColumns(context);
  const staged = new TypedRows(context);
  const records =
    path !== undefined
      ? splitValues(recordsAt(path, jsonChunks(file), limits), true, limits)
      : form === 'lines'
        ? splitLines(file, limits)
        : splitValues(jsonChunks(file), form === 'array', limits);
  const eventCells = events ? new EventCells(spec.fields, keys) : undefined;
  await staged.write(rowsOf(records, (record) => rowOf(record, keys, context, eventCells)));
  if (keys.headers.length === 0 && staged.rows > 0 && !events) {
    throw new FileRefusedError('No record of the file is a valid JSON object, such as {"id": 1}.');
  }
  // With no record, no key can be said to be missing.
  const headers = staged.rows === 0 ? spec.fields.map(({ name }) => name) : keys.headers;
  const format = path === undefined ? formNames[form] : `JSON records in "${path}"`;
  return { ...staged.table(headers), skipped: 0, readAs: [format, file.encoding] };
}

/** Nobody can fix a batch of events and drop it again, so what is wrong with one costs only that one. */
export async function readEvents(
  { path, name }: { path: string; name: string },
  context: ReadContext,
): Promise<FileTable> {
  // Only a byte-order mark is believed: a guess would let one event's bytes decide how all are read.
  const mark = (await firstBytes(path, 3)).toString('hex');
  const file = /^(fffe|feff)/.test(mark)
    ? await asUtf8(path, context)
    : { path, start: mark === 'efbbbf' ? 3 : 0, encoding: 'UTF-8' };
  const form = /\.(jsonl|ndjson)$/i.test(name) ? undefined : await jsonForm(file, '');
  try {
    if (form && form !== 'lines') return await readJson(file, form, context);
  } catch (error) {
    if (!(error instanceof MalformedJson)) throw error;
  }
  return readJson(file, 'lines', context);
}

async function* rowsOf(
  batches: AsyncIterable<JsonText[]>,
  toRow: (record: JsonText) => TypedRow,
): AsyncGenerator<Iterable<TypedRow>> {
  // One at a time, so that the garbage collector never has a batch of rows to copy.
  function* rows(records: JsonText[]): Generator<TypedRow> {
    for (const record of records) if (record.bytes.trim() !== '') yield toRow(record);
  }
  for await (const records of batches) yield rows(records);
}

function rowOf(
  { line, bytes }: JsonText,
  columns: KeyColumns,
  { limits, events }: ReadContext,
  eventCells?: EventCells,
): TypedRow {
  const json = fromByteText(bytes);
  const malformed = (error: string): TypedRow => ({ line, cells: [], error, extra: json });
  if (json.includes('\ufffd') && !isUtf8(Buffer.from(bytes, 'latin1')))
    return malformed('is not valid UTF-8');
  try {
    JSON.parse(json);
  } catch {
    return malformed('is not valid JSON');
  }
  if (!/^\s*\{/.test(json)) return malformed('is not a JSON object');

  const { keys, values, depth } = membersOf(json);
  try {
    enforce(limits, 'jsonDepth', depth);
    const row: TypedRow = { line, cells: [] };
    columns.place(keys).forEach((position, index) => {
      if (position in row.cells)
        Object.assign(row, { error: `has the key "${keys[index]}" twice`, extra: json });
      else row.cells[position] = values[index];
    });
    if (!row.error) eventCells?.complete(row, json);
    return row;
  } catch (error) {
    if (events && error instanceof FileRefusedError) return malformed(`cannot be read: ${error.message}`);
    throw error;
  }
}
