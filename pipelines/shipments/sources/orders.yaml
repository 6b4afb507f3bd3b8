name: orders
version: v1
type: file
description: One row for each order. A later row with the same id corrects it.
config:
  missing_columns: refuse
fields:
  - { name: order_id, type: string, required: true }
  - { name: customer_id, type: string }
  - { name: order_date, type: date }
  - { name: promised_ship_date, type: date, description: An order delivered after this day is late }
  - { name: region, type: string }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
  - type: custom
    name: the promise is not before the order
    condition: promised_ship_date >= order_date
    on_fail: warn
silver:
  table: orders_clean
  key: [order_id]
