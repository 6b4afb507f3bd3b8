-- Each value is converted and rounded to cents before it is summed, so days add up to months exactly.
WITH movements AS (
  SELECT *, CAST(transaction_date AS DATE) AS summary_date
  FROM silver.si_inventory_transactions
),
converted AS (
  SELECT
    m.summary_date,
    m.product_id,
    m.warehouse_id,
    m.transaction_type,
    m.quantity,
    in_base_currency(m.value_amount, r.rate) AS base_value
  FROM movements AS m
  LEFT JOIN gold.exchange_rates_by_day AS r ON r.currency = m.currency AND r.used_on = m.summary_date
),
totals AS (
  SELECT
    summary_date,
    product_id,
    warehouse_id,
    total_moved('IN', quantity) AS quantity_in,
    total_moved('OUT', quantity) AS quantity_out,
    total_moved('IN', base_value) AS value_in,
    total_moved('OUT', base_value) AS value_out,
    count(*) AS transactions -- transaction_id is silver's key, so each counts once
  FROM converted
  GROUP BY summary_date, product_id, warehouse_id
)
SELECT
  summary_date,
  product_id,
  warehouse_id,
  quantity_in AS total_quantity_in,
  quantity_out AS total_quantity_out,
  two_places(quantity_in - quantity_out) AS net_quantity_change,
  value_in AS total_value_in,
  value_out AS total_value_out,
  two_places(value_in - value_out) AS net_value_change,
  transactions AS transaction_count,
  -- Exact division is slow, and at this grain most rows need none.
  CASE
    WHEN transactions = 1 THEN two_places(value_in + value_out)
    ELSE two_places(divide(value_in + value_out, transactions, 2))
  END AS avg_transaction_value,
  month_start(summary_date) AS summary_month
FROM totals
ORDER BY summary_date NULLS LAST, product_id NULLS LAST, warehouse_id NULLS LAST
