-- Each input is brought to one row a warehouse before the join, or the sums would multiply.
WITH movements AS (
  SELECT
    warehouse_id,
    sum(quantity_in) AS quantity_in,
    sum(quantity_out) AS quantity_out,
    sum(value_in) AS value_in,
    sum(value_out) AS value_out
  FROM gold.warehouse_movements_by_month
  GROUP BY warehouse_id
),
stock AS (
  SELECT
    warehouse_id,
    sum(current_stock) AS units,
    sum(current_value) AS worth,
    count(DISTINCT CASE WHEN current_stock > 0 THEN product_id END) AS active_products
  FROM silver.si_inventory_current
  GROUP BY warehouse_id
)
SELECT
  m.warehouse_id,
  w.warehouse_name,
  w.region,
  two_places(m.quantity_in) AS total_inbound_quantity,
  two_places(m.quantity_out) AS total_outbound_quantity,
  two_places(m.value_in) AS total_inbound_value,
  two_places(m.value_out) AS total_outbound_value,
  two_places(coalesce(stock.worth, 0)) AS current_inventory_value,
  two_places(divide(100 * coalesce(stock.units, 0), w.capacity, 2)) AS utilization_percentage,
  coalesce(stock.active_products, 0) AS active_products_count
FROM movements AS m
LEFT JOIN silver.si_warehouses AS w ON w.warehouse_id = m.warehouse_id
LEFT JOIN stock ON stock.warehouse_id = m.warehouse_id
ORDER BY m.warehouse_id NULLS LAST
