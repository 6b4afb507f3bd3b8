SELECT r.order_id, r.risk_score, r.predicted_late_flag, r.top_factors, r.as_of_date, f.carrier, f.region, r.is_overdue
FROM gold.shipment_risk AS r
JOIN gold.fact_shipments AS f ON f.order_id = r.order_id
