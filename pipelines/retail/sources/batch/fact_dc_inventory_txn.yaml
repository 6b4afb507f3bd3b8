name: fact_dc_inventory_txn
version: v1
type: file
optional: true
description: One row for each move of stock in a distribution centre.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: dc_id, type: long, required: true }
  - { name: product_id, type: long, required: true }
  - { name: quantity, type: long, may_be_missing: false }
  - { name: txn_type, type: string }
  - { name: source, type: string }
  - { name: balance, type: long }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_dc_inventory_txn_batch }
