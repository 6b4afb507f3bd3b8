import { asText } from './casts.ts';
import { isFloat, isWhole, type Operand, scaleOf } from './spelling.ts';

/** Writes one aggregate call, with the DISTINCT, FILTER, ORDER BY and OVER of the call that is being translated. */
export type AggregateCall = (name: string, ...operands: (Operand | string)[]) => string;
export type AggregateRule = (gather: AggregateCall, ...operands: Operand[]) => string | undefined;

const named =
  (name: string): AggregateRule =>
  (gather, ...operands) =>
    gather(name, ...operands);

/** DuckDB adds exactly and then divides once, as doubles. Spark would round a decimal's average to four more places. */
const average: AggregateRule = (gather, x) => {
  if (isFloat(x)) return gather('avg', x);
  const scale = isWhole(x) ? 0 : scaleOf(x.type);
  if (scale === undefined) return undefined;
  const total = gather('sum', `CAST(${x} AS DECIMAL(38,${scale}))`);
  return `(CAST(${total} * ${10n ** BigInt(scale)} AS DOUBLE) / nullif(${gather('count', x)} * 1e${scale}, 0))`;
};

/** DuckDB skips the rows whose value is null. */
const valueAt =
  (name: string): AggregateRule =>
  (gather, value, key) =>
    gather(name, value, `CASE WHEN ${value} IS NOT NULL THEN ${key} END`);

/** Between two decimals DuckDB gives a decimal, and Spark a double. */
const percentile = (gather: AggregateCall, x: Operand, fraction: Operand | string): string | undefined =>
  isFloat(x) || isWhole(x) ? gather('percentile', x, fraction) : undefined;

const joined: AggregateRule = (gather, value, separator) =>
  gather('listagg', asText(value), separator ?? "','");

const alike = `min/1 max/1 count/1 bool_and/1 bool_or/1 stddev/1 stddev_samp/1 stddev_pop/1 variance/1 var_samp/1 var_pop/1
  covar_pop/2 covar_samp/2 corr/2 regr_slope/2 regr_intercept/2 regr_r2/2`;

export const aggregates: Record<string, AggregateRule> = {
  ...Object.fromEntries(alike.split(/\s+/).map((key) => [key, named(key.slice(0, -2))])),
  'count_star/0': (gather) => gather('count', '1'),
  'count/0': (gather) => gather('count', '1'),
  // Over no rows DuckDB's count_if is null.
  'count_if/1': (gather, test) => gather('sum', `CAST(${test} AS INT)`),
  // Spark's sum of a decimal has only ten more digits than the decimal.
  'sum/1': (gather, x) => {
    const scale = scaleOf(x.type);
    if (scale !== undefined) return gather('sum', `CAST(${x} AS DECIMAL(38,${scale}))`);
    return gather('sum', x.type === 'BOOLEAN' ? `CAST(${x} AS INT)` : x);
  },
  'fsum/1': named('sum'),
  'avg/1': average,
  'mean/1': average,
  'any_value/1': named('min'),
  'arg_max/2': valueAt('max_by'),
  'max_by/2': valueAt('max_by'),
  'arg_min/2': valueAt('min_by'),
  'min_by/2': valueAt('min_by'),
  'median/1': (gather, x) => percentile(gather, x, '0.5'),
  'quantile_cont/2': percentile,
  string_agg: joined,
  listagg: joined,
};
