-- Each input is brought to one row a product before the join, or the sums would multiply.
WITH sales AS (
  -- An order may have lines in several months, so monthly counts of orders would not add up to this one.
  SELECT product_id, sum(quantity_sold) AS units, sum(base_revenue) AS revenue, count(DISTINCT order_id) AS orders
  FROM converted_sales()
  GROUP BY product_id
),
stock AS (
  SELECT product_id, sum(current_stock) AS units, count(*) AS warehouses
  FROM silver.si_inventory_current
  GROUP BY product_id
),
stock_outs AS (
  SELECT product_id, sum(stock_out_days) AS warehouse_days
  FROM gold.stock_outs_by_month
  GROUP BY product_id
),
reorders AS (
  SELECT product_id, count(DISTINCT order_date) AS order_days
  FROM silver.si_purchase_orders
  GROUP BY product_id
)
SELECT
  sales.product_id,
  p.product_name,
  p.category,
  two_places(sales.units) AS total_units_sold,
  two_places(sales.revenue) AS total_revenue,
  two_places(divide(sales.revenue, sales.units, 2)) AS avg_selling_price,
  sales.orders AS total_orders,
  -- Units sold over the average stock, as one division, so that the average is never rounded.
  CAST(divide(sales.units * stock.warehouses, stock.units, 3) AS DECIMAL(18, 3)) AS inventory_turnover_ratio,
  CAST(coalesce(stock_outs.warehouse_days, 0) AS BIGINT) AS stock_out_days,
  coalesce(reorders.order_days, 0) AS reorder_frequency
FROM sales
LEFT JOIN silver.si_products AS p ON p.product_id = sales.product_id
LEFT JOIN stock ON stock.product_id = sales.product_id
LEFT JOIN stock_outs ON stock_outs.product_id = sales.product_id
LEFT JOIN reorders ON reorders.product_id = sales.product_id
ORDER BY sales.product_id NULLS LAST
