-- What is known of an order once it has left. Only the label may look at a delivery date, so of
-- several shipments the features come from the last to leave, not the last to arrive.
WITH shipments AS (
  SELECT
    *,
    row_number() OVER (PARTITION BY order_id ORDER BY ship_date DESC NULLS FIRST, shipment_id DESC) AS place
  FROM silver.shipments_clean
),
-- A later on-time rate sums up the very deliveries that are being predicted, so each order takes the figures of
-- the day on which it left. The first list of carriers also stands for all the days before it.
carriers AS (
  SELECT
    *,
    CASE
      WHEN _valid_from = min(_valid_from) OVER ()
        AND row_number() OVER (PARTITION BY carrier ORDER BY _valid_from, _valid_to NULLS LAST) = 1
      THEN NULL
      ELSE CAST(_valid_from AS DATE)
    END AS known_from,
    CAST(_valid_to AS DATE) AS known_until
  FROM silver.carriers_history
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
LEFT JOIN carriers AS c
  ON c.carrier = s.carrier
  -- A shipment that has not left yet takes the current figures.
  AND (c.known_from IS NULL OR s.ship_date IS NULL OR c.known_from <= s.ship_date)
  AND (c.known_until IS NULL OR s.ship_date < c.known_until)
LEFT JOIN delivered AS d ON d.order_id = o.order_id
