-- One row for each period in which a customer's orders kept to one region. The dates and the count of orders are
-- those at the period's end, so the current row has them for all time.
WITH orders AS (
  SELECT
    customer_id,
    region,
    order_date,
    row_number() OVER by_date AS place,
    CASE WHEN region IS DISTINCT FROM lag(region) OVER by_date THEN 1 ELSE 0 END AS has_moved
  FROM silver.orders_clean
  WHERE customer_id IS NOT NULL
  WINDOW by_date AS (PARTITION BY customer_id ORDER BY order_date NULLS FIRST, order_id)
),
periods AS (
  SELECT
    customer_id,
    region,
    min(order_date) AS first_day,
    max(order_date) AS last_day,
    max(place) AS orders_so_far
  FROM (SELECT *, sum(has_moved) OVER (PARTITION BY customer_id ORDER BY place) AS moves FROM orders) AS numbered
  GROUP BY customer_id, moves, region
)
SELECT
  customer_id,
  region,
  min(first_day) OVER in_turn AS first_order_date,
  last_day AS last_order_date,
  orders_so_far AS order_count,
  first_day AS _valid_from,
  lead(first_day) OVER in_turn AS _valid_to,
  lead(orders_so_far) OVER in_turn IS NULL AS _is_current
FROM periods
WINDOW in_turn AS (PARTITION BY customer_id ORDER BY orders_so_far)
