SELECT
  f.order_id,
  f.customer_id,
  f.region,
  f.ship_date,
  f.delivery_date,
  f.late_flag,
  r.risk_score,
  r.predicted_late_flag,
  r.is_overdue
FROM gold.fact_shipments AS f
LEFT JOIN gold.shipment_risk AS r ON r.order_id = f.order_id
