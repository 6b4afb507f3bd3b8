-- Each exchange rate, with the day on which the next one takes over.
CREATE MACRO rate_periods() AS TABLE
SELECT
  currency,
  rate,
  rate_date,
  lead(rate_date, 1, DATE '9999-12-31') OVER (PARTITION BY currency ORDER BY rate_date NULLS LAST) AS next_rate_date
FROM silver.si_exchange_rates;

-- Converts first, and then rounds to cents, once. An amount with no rate is in the base currency already.
CREATE MACRO in_base_currency(amount, rate) AS
  CASE WHEN rate IS NULL THEN two_places(amount) ELSE two_places(round(amount * rate, 2)) END;

-- The base currency, where files name it, has the rate 1 for good.
CREATE MACRO is_recent_rate(rate, rate_date, used_on) AS
  rate = 1 OR days_between(rate_date, used_on) <= var('max_rate_age_days');

-- The sales lines, each with its revenue in the base currency.
CREATE MACRO converted_sales() AS TABLE
SELECT s.*, in_base_currency(s.revenue_amount, r.rate) AS base_revenue
FROM silver.si_sales_transactions AS s
LEFT JOIN gold.sales_rates_by_day AS r
  ON r.currency = s.currency AND r.used_on = s.sale_date AND r.summary_month = month_start(s.sale_date);
