-- An undelivered order that is past its promise will be late, whatever the model makes of it.
WITH orders AS (
  SELECT
    order_id,
    CASE WHEN delivery_date IS NULL AND promised_ship_date < as_of_date() THEN 1 ELSE 0 END AS is_overdue
  FROM gold.fact_shipments
)
SELECT
  s.order_id,
  as_of_date() AS as_of_date,
  s.risk_score,
  greatest(s.reaches_threshold, o.is_overdue) AS predicted_late_flag,
  s.top_factors,
  s.model_version,
  o.is_overdue
FROM gold.shipment_scores AS s
JOIN orders AS o ON o.order_id = s.order_id
