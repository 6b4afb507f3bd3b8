import { literal } from '../../base/quote.ts';
import { partitionValuesOf } from '../../lake/partition-path.ts';
import { looseName, matchHeaders } from './headers.ts';
import type { FileTable, ReadContext } from './reader-types.ts';

/** Reads a file that may lie in `key=value` folders, each of which is a column unless the file has it too. */
export async function withPartitionColumns(
  name: string,
  context: ReadContext,
  read: (context: ReadContext) => Promise<FileTable>,
): Promise<FileTable> {
  const values = partitionValuesOf(name);
  if (values.length === 0) return read(context);
  const { spec } = context;
  const supplied = matchHeaders(
    values.map(([key]) => key),
    spec.fields,
  );
  const needed = spec.needed.filter((field) => !supplied.has(field));
  // With no header, columns come in the order of the fields, less those that the writer moved to the path.
  const fields = spec.config.header ? spec.fields : spec.fields.filter((field) => !supplied.has(field.name));
  const table = await read({ ...context, spec: { ...spec, fields, needed } });
  const headers = table.columns.map(({ header }) => header);
  const inFile = matchHeaders(headers, spec.fields);
  const fieldOf = new Map([...supplied].map(([field, at]) => [at, field]));
  const added = values.filter(
    ([key], at) =>
      !inFile.has(fieldOf.get(at) ?? '') && !headers.some((header) => looseName(header) === looseName(key)),
  );
  const first = 1 + Math.max(-1, ...table.columns.map(({ position }) => position));
  const columns = added.map(([header, value], at) => ({
    header,
    position: first + at,
    sql: literal(value, 'string'),
  }));
  return { ...table, columns: [...table.columns, ...columns] };
}
