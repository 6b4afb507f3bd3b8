name: fact_online_order_lines
version: v1
type: file
optional: true
description: One row for each line of an online order.
fields:
  - { name: order_id, type: string, required: true }
  - { name: line_num, type: long, required: true }
  - { name: product_id, type: long }
  - { name: quantity, type: long }
  - { name: unit_price, type: "decimal(14,2)" }
  - { name: ext_price, type: "decimal(14,2)" }
  - { name: unit_cents, type: long }
  - { name: ext_cents, type: long }
  - { name: promo_code, type: string }
  - { name: fulfillment_status, type: string }
  - { name: fulfillment_mode, type: string }
  - { name: node_type, type: string }
  - { name: node_id, type: long }
  - { name: picked_ts, type: timestamp }
  - { name: shipped_ts, type: timestamp }
  - { name: delivered_ts, type: timestamp }
quality_checks:
  - { type: custom, name: has_amount, condition: ext_price IS NOT NULL OR ext_cents IS NOT NULL }
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_online_order_lines_batch }
