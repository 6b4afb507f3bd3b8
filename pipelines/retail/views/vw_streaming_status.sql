-- One row for each fact: where its rows came from, and whether a schema mismatch keeps its events out.
WITH facts (fact, all_rows, stream_rows, latest_event) AS (
  SELECT 'fact_receipts', * FROM row_counts('silver.fact_receipts')
  UNION ALL SELECT 'fact_receipt_lines', * FROM row_counts('silver.fact_receipt_lines')
  UNION ALL SELECT 'fact_store_inventory_txn', * FROM row_counts('silver.fact_store_inventory_txn')
  UNION ALL SELECT 'fact_dc_inventory_txn', * FROM row_counts('silver.fact_dc_inventory_txn')
  UNION ALL SELECT 'fact_stockouts', * FROM row_counts('silver.fact_stockouts')
  UNION ALL SELECT 'fact_reorders', * FROM row_counts('silver.fact_reorders')
  UNION ALL SELECT 'fact_truck_inventory', count(*), 0, NULL FROM silver.fact_truck_inventory
  UNION ALL SELECT 'fact_truck_moves', * FROM row_counts('silver.fact_truck_moves')
  UNION ALL SELECT 'fact_foot_traffic', * FROM row_counts('silver.fact_foot_traffic')
  UNION ALL SELECT 'fact_customer_zone_changes', * FROM row_counts('silver.fact_customer_zone_changes')
  UNION ALL SELECT 'fact_ble_pings', * FROM row_counts('silver.fact_ble_pings')
  UNION ALL SELECT 'fact_marketing', * FROM row_counts('silver.fact_marketing')
  UNION ALL SELECT 'fact_promotions', * FROM row_counts('silver.fact_promotions')
  UNION ALL SELECT 'fact_promo_lines', count(*), 0, NULL FROM silver.fact_promo_lines
  UNION ALL SELECT 'fact_payments', * FROM row_counts('silver.fact_payments')
  UNION ALL SELECT 'fact_online_order_headers', * FROM row_counts('silver.fact_online_order_headers')
  UNION ALL SELECT 'fact_online_order_lines', * FROM row_counts('silver.fact_online_order_lines')
  UNION ALL SELECT 'fact_store_ops', * FROM row_counts('silver.fact_store_ops')
),

builds AS (
  SELECT
    table_name,
    schema_mismatch_count,
    row_number() OVER (PARTITION BY table_name ORDER BY table_version DESC NULLS LAST) AS age
  FROM gold.pipeline_audit
  WHERE status = 'succeeded'
    -- The audit makes no view stale, and a mismatch may leave every fact as it was. New events then do.
    AND EXISTS (SELECT 1 FROM silver.retail_events)
)

SELECT
  fact,
  CAST(all_rows - stream_rows AS BIGINT) AS batch_rows,
  CAST(stream_rows AS BIGINT) AS stream_rows,
  CAST(coalesce(schema_mismatch_count, 0) AS BIGINT) AS mismatches,
  latest_event
FROM facts
LEFT JOIN builds ON table_name = 'silver.' || fact AND age = 1
ORDER BY fact NULLS LAST
