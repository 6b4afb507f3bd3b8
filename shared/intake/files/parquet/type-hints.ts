import { z } from 'zod';
import { FileRefusedError } from '../reader-types.ts';
import { arrowMeanings } from './arrow-schema.ts';

/** What a writer says of a value in the footer, where Parquet has no type for it. */
export type TypeHint =
  /** A count of seconds with this many decimal places. */
  | { kind: 'duration'; places: number }
  | { kind: 'period'; frequency: string }
  | { kind: 'zone'; zone: string }
  | { kind: 'months' | 'text' | 'boolean' };

type Leaves = (TypeHint | undefined)[];

const sparkSchemaKey = 'org.apache.spark.sql.parquet.row.metadata';

/** For each column, the meaning of each of its leaves. A footer may describe a column more than once. */
export function footerMeanings(footer: Map<string, string>): [column: string, leaves: Leaves][] {
  return [
    ...described(footer, 'ARROW:schema', arrowMeanings),
    ...described(footer, 'pandas', (json) =>
      pandasSchema
        .parse(JSON.parse(json))
        .columns.map(({ name, field_name, numpy_type }): [string, Leaves] => {
          const frequency = /^period\[(.+)\]$/.exec(numpy_type ?? '')?.[1];
          return [String(field_name ?? name), [frequency ? { kind: 'period', frequency } : undefined]];
        }),
    ),
    ...described(footer, sparkSchemaKey, (json) =>
      (JSON.parse(json) as { fields: SparkField[] }).fields.map(({ name, type }): [string, Leaves] => [
        name,
        sparkLeaves(type),
      ]),
    ),
  ];
}

const pandasSchema = z.object({
  columns: z
    .array(
      z.object({ name: z.unknown(), field_name: z.unknown().optional(), numpy_type: z.string().nullish() }),
    )
    .default([]),
  index_columns: z.array(z.unknown()).default([]),
});
const rangeIndex = z.object({ name: z.string(), start: z.int(), stop: z.int(), step: z.int() });

/** pandas keeps an index of evenly spaced numbers in the footer alone. One that has a name is a column. */
export function rangeIndexes(footer: Map<string, string>): z.output<typeof rangeIndex>[] {
  return described(footer, 'pandas', (json) =>
    pandasSchema
      .parse(JSON.parse(json))
      .index_columns.flatMap((index) => rangeIndex.safeParse(index).data ?? []),
  );
}

/** Spark 2, and Spark 3 when asked, count days before 1582 in the Julian calendar. */
export function hasLegacyCalendar(footer: Map<string, string>): boolean {
  return (
    ['org.apache.spark.legacyDateTime', 'org.apache.spark.legacyINT96'].some((key) => footer.has(key)) ||
    /^[12]\./.test(footer.get('org.apache.spark.version') ?? '')
  );
}

function described<T>(footer: Map<string, string>, key: string, read: (value: string) => T[]): T[] {
  const value = footer.get(key);
  try {
    return value ? read(value) : [];
  } catch {
    throw new FileRefusedError(
      `The entry "${key}" in the Parquet footer cannot be read, so what the columns mean is unknown. Write the file again.`,
    );
  }
}

interface SparkField {
  name: string;
  type: SparkType;
}

type SparkType =
  | string
  | {
      fields?: SparkField[];
      elementType?: SparkType;
      keyType?: SparkType;
      valueType?: SparkType;
      sqlType?: SparkType;
    };

function sparkLeaves(type: SparkType): Leaves {
  if (typeof type !== 'string') {
    const { fields = [], elementType, keyType, valueType, sqlType } = type;
    const inner = [...fields.map((field) => field.type), elementType, keyType, valueType, sqlType];
    return inner.flatMap((each) => (each ? sparkLeaves(each) : []));
  }
  if (/^interval (year|month)/.test(type)) return [{ kind: 'months' }];
  if (type.startsWith('interval ')) return [{ kind: 'duration', places: 6 }];
  return [/^(string|varchar|char)/.test(type) ? { kind: 'text' } : undefined];
}
