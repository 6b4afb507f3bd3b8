import { z } from 'zod';
import type { Cell } from '../../base/columns.ts';
import { literal, name, text } from '../../base/quote.ts';

/** How columns become a model's inputs: numbers are standardised, and each category is one input of 0 or 1. */
export interface Encoding {
  scaler: Record<string, { mean: number; scale: number }>;
  categories: Record<string, string[]>;
}

export interface Model extends Encoding {
  intercept: number;
  /** By the names that `inputNames` gives. */
  coefficients: Record<string, number>;
}

/** `days_to_ship`, then `region=East`. No column's name holds an `=`, so none is taken for another. */
export function inputNames({ scaler, categories }: Encoding): string[] {
  const indicators = Object.entries(categories).flatMap(([column, values]) =>
    values.map((value) => `${column}=${value}`),
  );
  return [...Object.keys(scaler), ...indicators];
}

const json = <Schema extends z.ZodType>(schema: Schema) =>
  z
    .string()
    .transform((written): unknown => JSON.parse(written))
    .pipe(schema);

const storedModel = z.object({
  intercept: z.coerce.number(),
  scaler: json(z.record(z.string(), z.object({ mean: z.number(), scale: z.number() }))),
  categories: json(z.record(z.string(), z.array(z.string()))),
  coefficients: json(z.record(z.string(), z.number())),
});

export const modelColumns = Object.keys(storedModel.shape);

export function modelOf(row: Record<string, Cell>): Model {
  return storedModel.parse(row);
}

export const double = (value: number): string => literal(String(value), 'double');

/** A value as a double, or null where it is missing. NaN and the infinities count as missing. */
export function finiteSql(sql: string): string {
  const value = `CAST(${sql} AS DOUBLE)`;
  return `CASE WHEN abs(${value}) < 1e150 THEN ${value} END`;
}

export function numberSql(column: string): string {
  return finiteSql(name(column));
}

export function categorySql(column: string): string {
  return `CAST(${name(column)} AS STRING)`;
}

/** A missing number is imputed with the mean, in training and in scoring alike. */
export function standardSql(column: string, { mean, scale }: Encoding['scaler'][string]): string {
  return `coalesce((${numberSql(column)} - ${double(mean)}) / ${double(scale)}, 0)`;
}

/** Picks a result by a value, both given as SQL. */
export function lookupSql(value: string, pairs: [string, string][], otherwise: string): string {
  if (pairs.length === 0) return otherwise;
  return `CASE ${value} ${pairs.map(([when, then]) => `WHEN ${when} THEN ${then}`).join(' ')} ELSE ${otherwise} END`;
}

/** What each feature adds to a row's log-odds. A null, or a category that training never saw, adds nothing. */
export function contributions({
  scaler,
  categories,
  coefficients,
}: Model): { feature: string; sql: string }[] {
  const weight = (input: string): string => double(coefficients[input] ?? 0);
  return [
    ...Object.entries(scaler).map(([feature, scaling]) => ({
      feature,
      sql: `${weight(feature)} * ${standardSql(feature, scaling)}`,
    })),
    ...Object.entries(categories).map(([feature, values]) => ({
      feature,
      sql: lookupSql(
        categorySql(feature),
        values.map((value) => [text(value), weight(`${feature}=${value}`)]),
        double(0),
      ),
    })),
  ];
}

export function logOddsSql(model: Model): string {
  return [double(model.intercept), ...contributions(model).map(({ sql }) => sql)].join(' + ');
}

export function probabilitySql(logOdds: string): string {
  return `1 / (1 + exp(least(-(${logOdds}), 700)))`;
}

/** One row's log loss, in a form that cannot overflow. */
export function lossSql(logOdds: string, label: string): string {
  return `greatest(${logOdds}, 0) - ${label} * ${logOdds} + ln(1 + exp(-abs(${logOdds})))`;
}
