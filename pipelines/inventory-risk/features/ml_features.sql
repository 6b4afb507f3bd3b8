-- The features that one stock row gives. ml_features.yaml adds those of capacity and vendors, then fills and caps.
WITH transport AS (
  -- One row for each product and location, however many lanes or recipes it has.
  SELECT product_id, location_id, max(transportation_lead_time) AS weeks
  FROM silver.location_source
  GROUP BY product_id, location_id
),
production AS (
  SELECT product_id, location_id, max(production_lead_time) AS weeks
  FROM silver.production_source_header
  GROUP BY product_id, location_id
),
stock AS (
  SELECT
    s.*,
    k.kind AS location_kind,
    coalesce(s.transportation_lead_time, t.weeks) AS transport_weeks,
    coalesce(s.production_lead_time, p.weeks) AS production_weeks
  FROM features.stock_runs AS s
  LEFT JOIN silver.location_kinds AS k ON k.location_type = s.location_type
  LEFT JOIN transport AS t ON t.product_id = s.product_id AND t.location_id = s.location_id
  LEFT JOIN production AS p ON p.product_id = s.product_id AND p.location_id = s.location_id
)
SELECT
  product_id,
  location_id,
  year,
  week_num,

  -- Risk
  ratio(projected_stock, safety_stock) AS stock_to_safety_ratio,
  ratio(stock_on_hand, safety_stock) AS soh_to_safety_ratio,
  coalesce(offset_stock, projected_stock - safety_stock) AS offset_stock,
  consecutive_deficit_weeks,
  consecutive_excess_weeks,

  -- Demand
  ratio(lag_1_dependent_demand, total_demand) AS forecast_accuracy_ratio,
  ratio(total_demand - lag_1_dependent_demand, lag_1_dependent_demand) AS demand_wow_change,
  flag(total_demand > lag_1_dependent_demand * var('demand_spike_factor')) AS demand_spike_flag,

  -- Supply
  ratio(incoming_receipts, total_demand) AS receipts_to_demand_ratio,
  flag(incoming_receipts = 0) AS zero_receipt_weeks_flag,
  lag_1_supply_orders - supply_orders AS supply_order_change,
  ratio(incoming_receipts, lag_1_supply_orders) AS supply_reliability_idx,

  -- Lead time. The total is null only where both parts are unknown.
  coalesce(transport_weeks + production_weeks, transport_weeks, production_weeks) AS total_lead_time,
  flag(transport_weeks > var('long_lead_weeks')) AS long_transport_lead_flag,
  flag(production_weeks > var('long_lead_weeks')) AS long_production_lead_flag,

  -- Location
  flag(location_kind = 'dc') AS is_dc,
  flag(location_kind = 'rdc') AS is_rdc,
  flag(location_kind = 'plant') AS is_plant,

  CASE
    WHEN is_understock(stock_status_warning) THEN 1
    WHEN is_overstock(stock_status_warning) THEN 2
    ELSE 0
  END AS risk_label
FROM stock
