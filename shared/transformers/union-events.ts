import { z } from 'zod';
import { type Column, type ColumnType, decimalOf, findColumn } from '../base/columns.ts';
import { literal, name, names, nested, sqlType } from '../base/quote.ts';
import { oneOrMore } from '../catalog/check.ts';
import { scalarText } from '../catalog/field.ts';
import { ParamError, type Transformer, type TransformerContext } from './transformer.ts';

const mappingSchema = z.strictObject({
  where: z.string().describe('A SQL condition that chooses events'),
  same: oneOrMore.default([]).describe("Columns that take the event's field of the same name"),
  columns: z
    .record(z.string(), scalarText.nullable())
    .default({})
    .describe('SQL for each other column, or null'),
});

const params = z.strictObject({
  events: z.string().describe('The table of events, such as silver.clicks'),
  time: z.string().optional().describe("The events' column that is kept as _event_time"),
  mappings: z.array(mappingSchema).min(1),
});

/** A column's SQL. Null has no type of its own, so it fits any column. */
type Mapped = { name: string; sql: string | null };

export const unionEvents: Transformer<typeof params> = {
  name: 'UnionEvents',
  description: "Adds events to the input's rows, by a mapping that must fit its columns in name and type.",
  params,

  async apply({ events: table, time, mappings }, context) {
    const { input, columns } = context;
    const events = await context.table(table, 'events');
    const timeColumn = time === undefined ? undefined : findColumn(events.columns, time);
    if (time !== undefined && timeColumn?.type !== 'timestamp')
      throw new ParamError('time', `${table} has no timestamp column "${time}"`);
    const origin = (word: string, moment: string): string =>
      `'${word}' AS _origin${time === undefined ? '' : `, ${moment} AS _event_time`}`;

    const batch = `SELECT ${names(columns)}, ${origin('batch', literal(null, 'timestamp'))} FROM ${input}`;
    const streams: string[] = [];
    const mismatches = new Set<string>();
    for (const mapping of mappings) {
      const from = `FROM ${events.sql} WHERE ${nested(mapping.where)}`;
      const mapped = mappedColumns(mapping);
      const differences = await differencesOf(mapped, from, context);
      if (differences.length === 0) {
        const values = columns.map((column) => {
          const sql = nested(findColumn(mapped, column.name)?.sql ?? 'NULL');
          return `CAST(${sql} AS ${sqlType(column.type)}) AS ${name(column.name)}`;
        });
        streams.push(`SELECT ${values}, ${origin('stream', name(timeColumn?.name ?? ''))} ${from}`);
      } else if (
        (await context.engine.rows(await context.query(`SELECT 1 AS one ${from} LIMIT 1`))).rows[0]
      ) {
        for (const difference of differences) mismatches.add(difference);
      }
    }
    if (mismatches.size === 0) return [batch, ...streams].join('\nUNION ALL\n');
    context.mismatch(`the events of ${table} do not fit the batch columns: ${[...mismatches].join('; ')}`);
    return batch;
  },
};

function mappedColumns({ same, columns }: z.output<typeof mappingSchema>): Mapped[] {
  const mapped = [
    ...same.map((column) => ({ name: column, sql: name(column) })),
    ...Object.entries(columns).map(([column, sql]) => ({ name: column, sql })),
  ];
  const repeated = mapped.find((column) => findColumn(mapped, column.name) !== column);
  if (repeated) throw new ParamError('mappings', `${repeated.name} is mapped twice`);
  return mapped;
}

/** Left to itself, a union would pair columns by position, and round or reinterpret values to make them fit. */
async function differencesOf(mapped: Mapped[], from: string, context: TransformerContext): Promise<string[]> {
  const values = mapped.flatMap((column) =>
    column.sql ? `${nested(column.sql)} AS ${name(column.name)}` : [],
  );
  const typed = await context.engine.describe(
    await context.query(`SELECT ${[...values, '1 AS _one']} ${from}`),
  );
  const difference = (column: Column): string | [] => {
    if (!findColumn(mapped, column.name)) return `${column.name} is not mapped`;
    const { type = column.type } = findColumn(typed, column.name) ?? {};
    return fits(type, column.type) ? [] : `${column.name} is ${column.type}, but is mapped to ${type}`;
  };
  const extra = mapped.filter((column) => !findColumn(context.columns, column.name));
  return [
    ...context.columns.flatMap(difference),
    ...extra.map((column) => `${column.name} is no batch column`),
  ];
}

const wholeDigits: Partial<Record<ColumnType, number>> = { integer: 10, long: 19 };

/** Whether every value of one type is exactly a value of the other. */
function fits(from: ColumnType, into: ColumnType): boolean {
  if (from === into || (from === 'integer' && (into === 'long' || into === 'double'))) return true;
  const { precision, scale } = decimalOf(from) ?? { precision: wholeDigits[from] ?? Infinity, scale: 0 };
  const room = decimalOf(into);
  return room !== undefined && scale <= room.scale && precision - scale <= room.precision - room.scale;
}
