import type { ColumnType } from '../../base/columns.ts';
import { name } from '../../base/quote.ts';
import { positionsOf } from '../../intake/files/headers.ts';
import { type FieldName, fieldNamesOf } from './names.ts';
import type { Sample } from './read-sample.ts';

/** A column of one or more of a source's files. */
export interface MergedColumn extends FieldName {
  /** Its name in `from`. */
  cell: string;
  /** Set if every file that has it stored it as this type. */
  type: ColumnType | undefined;
  files: number;
}

/** The files' rows as one relation. Columns that would get the same field name are one column. */
export function mergeSamples(samples: Sample[]): { from: string; columns: MergedColumn[]; unnamed: number } {
  const columns = new Map<string, MergedColumn>();
  let unnamed = 0;
  const selects = samples.map((sample) => {
    const names = fieldNamesOf(
      sample.columns.map(({ header }) => header),
      positionsOf(sample),
    );
    unnamed = Math.max(unnamed, names.filter((field) => !field).length);
    const cells = sample.columns.flatMap(({ column, type }, at) => {
      const field = names[at];
      if (!field) return [];
      const merged = columns.get(field.name) ?? { ...field, cell: `c${columns.size}`, type, files: 0 };
      columns.set(field.name, {
        ...merged,
        aliases: [...new Set([...merged.aliases, ...field.aliases])],
        type: commonType(merged.type, type),
        files: merged.files + 1,
      });
      return `${name(column)} AS ${merged.cell}`;
    });
    return `SELECT ${[...cells, '_line', '_error']} FROM ${sample.from}`;
  });
  return { from: `(${selects.join(' UNION ALL BY NAME ')})`, columns: [...columns.values()], unnamed };
}

function commonType(one: ColumnType | undefined, other: ColumnType | undefined): ColumnType | undefined {
  if (one === other) return one;
  return [one, other].every((type) => type === 'long' || type === 'double') ? 'double' : undefined;
}
