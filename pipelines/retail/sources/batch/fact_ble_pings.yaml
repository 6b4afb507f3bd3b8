name: fact_ble_pings
version: v1
type: file
optional: true
description: One row each time a beacon hears a customer's device.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: store_id, type: long, required: true }
  - { name: rssi, type: long }
  - { name: beacon_id, type: string }
  - { name: customer_ble_id, type: string }
  - { name: zone, type: string }
  - { name: customer_id, type: long }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_ble_pings_batch }
