name: fact_reorders
version: v1
type: file
optional: true
description: One row for each reorder of a product.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: store_id, type: long }
  - { name: dc_id, type: long }
  - { name: product_id, type: long, required: true }
  - { name: current_quantity, type: long }
  - { name: reorder_quantity, type: long }
  - { name: reorder_point, type: long }
  - { name: priority, type: string }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_reorders_batch }
