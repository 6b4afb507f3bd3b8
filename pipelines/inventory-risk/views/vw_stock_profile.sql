WITH types AS (
  SELECT string_agg(location_type, ', ' ORDER BY location_type) AS location_types
  FROM (SELECT DISTINCT location_type FROM silver.stock_status_v2) AS found
),
counts AS (
  SELECT
    count(*) AS row_count,
    count(*) - count(product_id) AS null_product_id,
    count(*) - count(location_id) AS null_location_id,
    count(*) - count(safety_stock) AS null_safety_stock,
    count(CASE WHEN safety_stock < 0 THEN 1 END) AS negative_safety_stock,
    count(DISTINCT 100 * year + week_num) AS distinct_weeks
  FROM silver.stock_status_v2
)
SELECT * FROM counts CROSS JOIN types
