-- One row for each order. Of several shipments, the one that decides whether the order is late:
-- one that is still on its way, else the last delivered.
WITH ranked AS (
  SELECT
    *,
    row_number() OVER (PARTITION BY order_id ORDER BY delivery_date DESC NULLS FIRST, shipment_id DESC) AS place
  FROM silver.shipments_clean
)
SELECT
  o.order_id,
  o.customer_id,
  o.order_date,
  o.promised_ship_date,
  o.region,
  s.shipment_id,
  s.carrier,
  s.ship_date,
  s.delivery_date,
  c.carrier_otp_rate_90d,
  c.base_transit_days,
  days_between(o.order_date, s.ship_date) AS days_to_ship,
  days_between(o.order_date, s.delivery_date) AS days_delivered,
  days_between(o.order_date, o.promised_ship_date) AS days_promised,
  weekday_name(s.ship_date) AS ship_weekday,
  delivered_late(s.delivery_date, o.promised_ship_date) AS late_flag,
  month_start(o.order_date) AS order_month
FROM silver.orders_clean AS o
LEFT JOIN ranked AS s ON s.order_id = o.order_id AND s.place = 1
LEFT JOIN silver.carriers_ref AS c ON c.carrier = s.carrier
