-- An order counts in each month, category and region in which it has a line.
WITH totals AS (
  SELECT
    month_start(s.sale_date) AS summary_month,
    p.category AS product_category,
    w.region,
    sum(s.quantity_sold) AS quantity,
    sum(s.base_revenue) AS revenue,
    count(DISTINCT s.order_id) AS orders,
    count(DISTINCT s.customer_id) AS customers,
    max(s.base_revenue) AS largest_line,
    min(s.base_revenue) AS smallest_line
  FROM converted_sales() AS s
  JOIN silver.si_products AS p ON p.product_id = s.product_id
  JOIN silver.si_warehouses AS w ON w.warehouse_id = s.warehouse_id
  GROUP BY month_start(s.sale_date), p.category, w.region
)
SELECT
  summary_month,
  product_category,
  region,
  two_places(quantity) AS total_sales_quantity,
  two_places(revenue) AS total_sales_revenue,
  orders AS total_orders,
  two_places(divide(revenue, orders, 2)) AS avg_order_value,
  customers AS total_customers,
  two_places(divide(revenue, customers, 2)) AS avg_revenue_per_customer,
  two_places(largest_line) AS max_single_order_value,
  two_places(smallest_line) AS min_single_order_value
FROM totals
ORDER BY summary_month NULLS LAST, product_category NULLS LAST, region NULLS LAST
