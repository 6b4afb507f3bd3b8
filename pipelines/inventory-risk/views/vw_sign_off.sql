-- What must hold before the features are used to train a model, each with its measured value.
WITH loaded AS (
  SELECT count(*) AS tables
  FROM (
    SELECT count(*) AS n FROM silver.stock_status_v2
    UNION ALL SELECT count(*) FROM silver.location_source
    UNION ALL SELECT count(*) FROM silver.production_source_header
    UNION ALL SELECT count(*) FROM silver.review_dc_history
    UNION ALL SELECT count(*) FROM silver.review_plant_history
    UNION ALL SELECT count(*) FROM silver.review_vendors_history
    UNION ALL SELECT count(*) FROM silver.review_capacity_history
  )
  WHERE n > 0
),
plan AS (
  SELECT
    count(*) AS accepted,
    max(_delivery) AS delivery,
    days_between(max(day_of_week(year, week_num, 7)), as_of_date()) AS days_since_last_sunday
  FROM silver.stock_status_v2
),
-- A file that lacks a column is refused whole, so what is left to measure is the rows that do not fit.
misfits AS (
  SELECT count(*) AS quarantined
  FROM quarantine.stock_status_v2 AS q
  JOIN plan ON q._delivery >= plan.delivery
),
quality AS (
  SELECT
    count(*) AS stored,
    -- A sum is null as soon as one of its terms is.
    count(
      stock_to_safety_ratio + soh_to_safety_ratio + offset_stock + consecutive_deficit_weeks + consecutive_excess_weeks
      + forecast_accuracy_ratio + demand_wow_change + demand_spike_flag
      + receipts_to_demand_ratio + zero_receipt_weeks_flag + supply_order_change + supply_reliability_idx
      + total_lead_time + long_transport_lead_flag + long_production_lead_flag
      + zero_capacity_weeks + capacity_utilization_avg + vendor_supply_flag + vendor_zero_supply_weeks
      + is_dc + is_rdc + is_plant
    ) AS complete,
    count(CASE
      WHEN stock_to_safety_ratio BETWEEN 0 AND 10 AND soh_to_safety_ratio BETWEEN 0 AND 10
        AND forecast_accuracy_ratio BETWEEN 0 AND 5
        AND consecutive_deficit_weeks BETWEEN 0 AND 52 AND consecutive_excess_weeks BETWEEN 0 AND 52
        AND total_lead_time BETWEEN 0 AND 26 AND demand_spike_flag IN (0, 1)
      THEN 1
    END) AS in_range
  FROM features.ml_features
),
alignment AS (
  SELECT kinds.place, kinds.label, aligned_share, 100 * aligned_share AS aligned, 100 * streak_share AS by_streak
  FROM (VALUES (6, 'understock'), (7, 'overstock')) AS kinds(place, label)
  LEFT JOIN features.label_alignment AS found ON found.label = kinds.label
),
criteria AS (
  SELECT
    1 AS place,
    'Source tables with rows' AS criterion,
    '7 of 7' AS threshold,
    CAST(tables AS DOUBLE) AS measured,
    tables = 7 AS is_met,
    CAST(NULL AS DOUBLE) AS measured_by_streak
  FROM loaded
  UNION ALL
  SELECT 2, 'Stock rows that fit the schema', '100%', 100 * accepted / nullif(accepted + quarantined, 0), quarantined = 0, NULL
  FROM plan CROSS JOIN misfits
  UNION ALL
  SELECT
    3,
    'Data freshness',
    'at most 7 days',
    CASE WHEN days_since_last_sunday < 0 THEN 0 ELSE days_since_last_sunday END,
    days_since_last_sunday <= 7,
    NULL
  FROM plan
  UNION ALL
  SELECT 4, 'Feature null rate', '0%', 100 * (stored - complete) / nullif(stored, 0), complete = stored, NULL
  FROM quality
  UNION ALL
  SELECT 5, 'Feature range compliance', '100%', 100 * in_range / nullif(stored, 0), in_range = stored, NULL
  FROM quality
  UNION ALL
  SELECT
    place,
    'Label alignment (' || label || ')',
    'at least ' || regexp_replace(CAST(CAST(100 * var('min_aligned_share') AS DECIMAL(5, 2)) AS STRING), '[.]?0*$', '') || '%',
    aligned,
    aligned_share >= var('min_aligned_share'),
    by_streak
  FROM alignment
  UNION ALL
  SELECT 8, 'Feature store rows', 'at least 1', stored, stored > 0, NULL
  FROM quality
)
-- A criterion with nothing to measure does not pass.
SELECT place, criterion, threshold, measured, measured IS NOT NULL AND is_met AS passed, measured_by_streak
FROM criteria
