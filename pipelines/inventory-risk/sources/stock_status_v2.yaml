name: stock_status_v2
version: v1
type: file
description: The stock plan, with one row for each product, location and ISO week. Each file is the whole plan.
config:
  missing_columns: refuse
fields:
  - { name: product_id, type: string }
  - { name: location_id, type: string }
  - { name: year, type: integer, description: The ISO year }
  - { name: week_num, type: integer, description: The ISO week }
  - { name: location_type, type: string, description: "DC, RDC, PL or P (a plant), VEN or V (a vendor)" }
  - { name: projected_stock, type: double }
  - { name: safety_stock, type: double }
  - { name: stock_on_hand, type: double }
  - { name: incoming_receipts, type: double }
  - { name: total_demand, type: double }
  - { name: outgoing_supply, type: double }
  - { name: supply_orders, type: double }
  - { name: offset_stock, type: double, description: Projected less safety stock }
  - { name: stock_condition, type: string, description: "excess, deficit or in-stock" }
  - {
      name: stock_status_warning,
      type: string,
      description: "normal, understock_instance_N or overstock_instance_N",
    }
  - { name: lag_1_dependent_demand, type: double, description: This week's demand in last week's plan }
  - { name: lag_1_supply_orders, type: double, description: This week's orders in last week's plan }
  - { name: lag_1_incoming_receipts, type: double, description: This week's receipts in last week's plan }
  - {
      name: transportation_lead_time,
      type: double,
      aliases: [transporatation_lead_time],
      description: In weeks,
    }
  - { name: production_lead_time, type: double, description: In weeks }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
  - { type: row_count, min: 1 }
  - { type: not_null, field: product_id, on_fail: fail }
  - { type: not_null, field: location_id, on_fail: fail }
  - { type: range, name: safety_stock is not negative, field: safety_stock, min: 0, on_fail: fail }
  - type: custom
    name: year and week_num are an ISO week
    # A week belongs to the year that holds its Thursday, so only some years have a week 53.
    condition: coalesce(year(day_of_week(year, week_num, 4)) = year, FALSE)
  # A label or a code that matches nothing would become a 0 in the features.
  - type: custom
    name: stock_status_warning is normal, or holds understock or overstock
    condition: >
      stock_status_warning = 'normal' OR is_understock(stock_status_warning) OR is_overstock(stock_status_warning)
    on_fail: warn
  - { type: accepted_values, field: stock_condition, values: [excess, deficit, in-stock], on_fail: warn }
  - type: freshness
    name: the newest week is recent
    # The week's Sunday. A mistyped year or week must not make old data look fresh.
    field: day_of_week(year, week_num, 7)
    max_lag_days: 7
silver:
  mode: snapshot
  key: [product_id, location_id, year, week_num]
