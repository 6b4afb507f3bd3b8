description: 22 features and a label (0 normal, 1 understock, 2 overstock) for each product, location and ISO week.
tags: { team: data-engineering, domain: supply-chain }

feature_transformers:
  - name: TrailingWeeks
    params:
      table: silver.review_capacity_history
      series: [product_id, location_id]
      weeks: 1
      aggregates:
        zero_capacity_weeks: CAST(count(CASE WHEN capacity_usage = 0 THEN 1 END) AS INTEGER)
  - name: TrailingWeeks
    params:
      table: silver.review_capacity_history
      series: [product_id, location_id]
      weeks: 4
      aggregates:
        # Doubles are added in a fixed order, or the last digit could differ between runs and count as a change.
        capacity_utilization_avg: avg(capacity_usage ORDER BY capacity_usage)
  - name: TrailingWeeks
    params:
      table: silver.review_vendors_history
      series: [product_id, location_id]
      weeks: 1
      aggregates:
        vendor_supply_flag: max(flag(vendor_max_external_receipt > 0))
        vendor_zero_supply_weeks: CAST(count(CASE WHEN vendor_max_external_receipt = 0 THEN 1 END) AS INTEGER)
  - name: ClampAndFill
    params:
      rules:
        - { columns: [stock_to_safety_ratio, soh_to_safety_ratio], fill: 1, min: 0, max: 10 }
        - { columns: forecast_accuracy_ratio, fill: 1, min: 0, max: 5 }
        - { columns: [consecutive_deficit_weeks, consecutive_excess_weeks], max: 52 }
        - { columns: total_lead_time, fill: median, min: 0, max: 26 }
        - { columns: [receipts_to_demand_ratio, supply_reliability_idx], fill: 1 }
        - { columns: [offset_stock, demand_wow_change, supply_order_change], fill: 0 }
        - { columns: [zero_capacity_weeks, capacity_utilization_avg], fill: 0 }
        - { columns: [vendor_supply_flag, vendor_zero_supply_weeks], fill: 0 }

quality_checks:
  - { type: row_count, min: 1 }
  - type: not_null
    name: no feature is null
    field:
      [
        stock_to_safety_ratio,
        soh_to_safety_ratio,
        offset_stock,
        consecutive_deficit_weeks,
        consecutive_excess_weeks,
        forecast_accuracy_ratio,
        demand_wow_change,
        demand_spike_flag,
        receipts_to_demand_ratio,
        zero_receipt_weeks_flag,
        supply_order_change,
        supply_reliability_idx,
        total_lead_time,
        long_transport_lead_flag,
        long_production_lead_flag,
        zero_capacity_weeks,
        capacity_utilization_avg,
        vendor_supply_flag,
        vendor_zero_supply_weeks,
        is_dc,
        is_rdc,
        is_plant,
      ]
  - { type: range, field: [stock_to_safety_ratio, soh_to_safety_ratio], min: 0, max: 10 }
  - { type: range, field: forecast_accuracy_ratio, min: 0, max: 5 }
  - { type: range, field: [consecutive_deficit_weeks, consecutive_excess_weeks], min: 0, max: 52 }
  - { type: range, field: total_lead_time, min: 0, max: 26 }
  - { type: accepted_values, field: demand_spike_flag, values: [0, 1] }
  # Reading label_alignment makes this table wait for it, so misaligned labels never enter the store or its history.
  - type: custom
    name: the labels are aligned
    condition: (SELECT min(aligned_share) FROM features.label_alignment) >= var('min_aligned_share')

output_sink:
  config:
    mode: merge
    key: [product_id, location_id, year, week_num]

columns:
  - name: product_id
    description: The product
  - name: location_id
    description: The location
  - name: stock_to_safety_ratio
    description: Projected stock over safety stock, from 0 to 10. 1 if unknown
  - name: soh_to_safety_ratio
    description: Stock on hand over safety stock, from 0 to 10. 1 if unknown
  - name: offset_stock
    description: Projected less safety stock
  - name: consecutive_deficit_weeks
    description: Weeks in a row in deficit so far, up to 52
  - name: consecutive_excess_weeks
    description: Weeks in a row in excess so far, up to 52
  - name: forecast_accuracy_ratio
    description: The demand in last week's plan over this week's, from 0 to 5. 1 if unknown
  - name: demand_wow_change
    description: The change in demand since last week's plan, as a share of that plan
  - name: demand_spike_flag
    description: 1 if demand exceeds last week's plan by demand_spike_factor
  - name: receipts_to_demand_ratio
    description: Incoming receipts over demand. 1 if unknown
  - name: zero_receipt_weeks_flag
    description: 1 if the week's incoming receipts are 0
  - name: supply_order_change
    description: The supply orders in last week's plan, less this week's
  - name: supply_reliability_idx
    description: Incoming receipts over the supply orders in last week's plan. 1 if unknown
  - name: total_lead_time
    description: Weeks of transport and production, up to 26. The median if both are unknown
  - name: long_transport_lead_flag
    description: 1 if transport takes more than long_lead_weeks
  - name: long_production_lead_flag
    description: 1 if production takes more than long_lead_weeks
  - name: zero_capacity_weeks
    description: The week's capacity rows with a usage of 0
  - name: capacity_utilization_avg
    description: The average capacity usage over the week and the three before it
  - name: vendor_supply_flag
    description: 1 if a vendor can supply in the week
  - name: vendor_zero_supply_weeks
    description: The week's vendor rows that are 0
  - name: is_dc
    description: 1 for a distribution centre
  - name: is_rdc
    description: 1 for a regional distribution centre
  - name: is_plant
    description: 1 for a plant
  - name: risk_label
    description: 0 for normal, 1 for understock, 2 for overstock
