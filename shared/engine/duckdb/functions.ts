import { textMacros } from './text-functions.ts';

/**
 * Millrace's own SQL functions, as DuckDB macros. Each exists because the engines differ there, or
 * because DuckDB has no exact form. docs/reference/sql.md lists those that users may rely on.
 */
const macros = [
  `as_of_date() AS CAST(getvariable('as_of_date') AS DATE)`,

  // DuckDB divides decimals as doubles, so 2.01 / 2 rounds to 1.00. This works on whole numbers instead:
  // both sides are scaled by 10^12, and adding half the divisor before cutting rounds away from zero.
  `_scaled(x) AS CAST(trunc(x) AS HUGEINT) * 1000000000000
     + CAST(CAST(x - trunc(x) AS DECIMAL(13, 12)) * CAST(1000000000000 AS DECIMAL(25, 0)) AS HUGEINT)`,
  `_rounded_quotient(n, d) AS sign(n) * sign(d) * ((2 * abs(n) + abs(d)) // (2 * abs(d)))`,
  `divide(a, b, places) AS round(
     CAST(_rounded_quotient(_scaled(a) * CAST(10 ** places AS BIGINT), nullif(_scaled(b), 0)) AS DECIMAL(38, 0))
       * CAST(10 ** -places AS DECIMAL(11, 10)),
     places)`,

  `days_between(a, b) AS CAST(CAST(b AS DATE) - CAST(a AS DATE) AS INTEGER)`,
  `add_days(d, n) AS CAST(d AS DATE) + CAST(n AS INTEGER)`,
  `month_start(d) AS CAST(date_trunc('month', CAST(d AS DATE)) AS DATE)`,
  `weekday_name(d) AS strftime(CAST(d AS DATE), '%a')`,
  `month_name(d) AS monthname(CAST(d AS DATE))`,
  `iso_weekday(d) AS CAST(isodow(CAST(d AS DATE)) AS INTEGER)`,
  `iso_week_start(y, w) AS make_date(y, 1, 4) + CAST(7 * (w - 1) + 1 - isodow(make_date(y, 1, 4)) AS INTEGER)`,
  `days_from_to(a, b) AS unnest(CAST(generate_series(a, b, INTERVAL 1 DAY) AS DATE[]))`,
];

export const createFunctions = [...macros, ...textMacros].map((macro) => `CREATE MACRO ${macro};`).join('\n');
