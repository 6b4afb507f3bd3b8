name: fact_store_ops
version: v1
type: file
optional: true
description: One row each time a store opens or closes.
fields:
  - { name: trace_id, type: string }
  - { name: operation_time, type: timestamp, required: true }
  - { name: store_id, type: long, required: true }
  - { name: operation_type, type: string }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_store_ops_batch }
