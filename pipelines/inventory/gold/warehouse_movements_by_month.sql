SELECT
  summary_month,
  warehouse_id,
  two_places(sum(total_quantity_in)) AS quantity_in,
  two_places(sum(total_quantity_out)) AS quantity_out,
  two_places(sum(total_value_in)) AS value_in,
  two_places(sum(total_value_out)) AS value_out,
  CAST(sum(transaction_count) AS BIGINT) AS transaction_count
FROM gold.go_daily_inventory_summary
GROUP BY summary_month, warehouse_id
