import { rm, writeFile } from 'node:fs/promises';
import { fieldSchema } from '../../../shared/catalog/field.ts';
import { fileConfigSchema } from '../../../shared/catalog/file-config.ts';
import { fileLiteral } from '../../../shared/engine/duckdb/connection.ts';
import { readFile } from '../../../shared/intake/files/read-file.ts';
import { duckdb } from '../../support/duckdb.ts';

/** A field is a name, or a name and more. Its type is string unless given. */
export function fieldsOf(fields) {
  return fields.map((field) =>
    fieldSchema.parse({ type: 'string', ...(typeof field === 'string' ? { name: field } : field) }),
  );
}

async function attempt(content, fields, options) {
  const {
    config = {},
    needed = [],
    known = [],
    name = 'dropped',
    constants = {},
    onDetect,
    ...rest
  } = options;
  const path = duckdb.scratchPath();
  await writeFile(path, content);
  const spec = { fields: fieldsOf(fields), needed, known, onDetect, config: fileConfigSchema.parse(config) };
  return readFile({ path, name }, spec, { duckdb, constants, ...rest }).finally(() => rm(path));
}

/** The reading, with its `records`, their `cells` alone, and `lines`: line, cells, then any error and extra. */
export async function read(content, fields = [], options = {}) {
  const reading = await attempt(content, fields, options);
  if (reading.kind === 'refused') throw new Error(`Refused: ${reading.reason}`);
  const records = await duckdb.all(`FROM read_parquet(${fileLiteral(reading.parquet)})`);
  await rm(reading.parquet);
  const names = reading.columns.map(({ column }) => column);
  const cells = records.map((record) => names.map((name) => record[name]));
  const lines = records.map(({ _line, _error, _extra }, index) => [
    Number(_line),
    ...cells[index],
    ...(_error ? [_error, _extra] : []),
  ]);
  return { ...reading, names, records, cells, lines };
}

export async function refusal(content, fields = [], options = {}) {
  const reading = await attempt(content, fields, options);
  if (reading.kind === 'read') throw new Error(`Read as ${reading.readAs}`);
  return reading.reason;
}
