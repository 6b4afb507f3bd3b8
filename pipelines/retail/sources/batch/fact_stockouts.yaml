name: fact_stockouts
version: v1
type: file
optional: true
description: One row each time a product runs out.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: store_id, type: long }
  - { name: dc_id, type: long }
  - { name: product_id, type: long, required: true }
  - { name: last_known_quantity, type: long }
  - { name: detection_time, type: timestamp }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_stockouts_batch }
