name: fact_customer_zone_changes
version: v1
type: file
optional: true
description: One row each time a customer walks into another zone.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: store_id, type: long, required: true }
  - { name: customer_ble_id, type: string }
  - { name: from_zone, type: string }
  - { name: to_zone, type: string }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_customer_zone_changes_batch }
