-- A new rate changes a few of these rows, and the daily summary recomputes only their months.
WITH used AS (
  SELECT DISTINCT currency, CAST(transaction_date AS DATE) AS used_on
  FROM silver.si_inventory_transactions
  WHERE currency IS NOT NULL
)
SELECT used.currency, used.used_on, periods.rate, month_start(used.used_on) AS summary_month, periods.rate_date
FROM used
JOIN rate_periods() AS periods
  ON periods.currency = used.currency
  AND periods.rate_date <= used.used_on
  AND used.used_on < periods.next_rate_date
