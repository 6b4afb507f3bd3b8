-- What is known of an order once it has left. Only the label may look at a delivery date, so of
-- several shipments the features come from the last to leave, not the last to arrive.
WITH shipments AS (
  SELECT
    *,
    row_number() OVER (PARTITION BY order_id ORDER BY ship_date DESC NULLS FIRST, shipment_id DESC) AS place
  FROM silver.shipments_clean
),
delivered AS (
  SELECT order_id, max(delivery_date) AS delivery_date
  FROM silver.shipments_clean
  GROUP BY order_id
  HAVING count(delivery_date) = count(*)
)
SELECT
  o.order_id,
  o.order_date,
  days_between(o.order_date, s.ship_date) AS days_to_ship,
  days_between(o.order_date, o.promised_ship_date) AS days_promised,
  c.carrier_otp_rate_90d,
  c.base_transit_days,
  o.region,
  s.carrier,
  weekday_name(s.ship_date) AS ship_weekday,
  delivered_late(d.delivery_date, o.promised_ship_date) AS late_flag
FROM silver.orders_clean AS o
LEFT JOIN shipments AS s ON s.order_id = o.order_id AND s.place = 1
LEFT JOIN silver.carriers_ref AS c ON c.carrier = s.carrier
LEFT JOIN delivered AS d ON d.order_id = o.order_id
