name: fact_foot_traffic
version: v1
type: file
optional: true
description: One row for each reading of a store's sensor.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: store_id, type: long, required: true }
  - { name: sensor_id, type: string }
  - { name: zone, type: string }
  - { name: dwell_seconds, type: long }
  - { name: count, type: long }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_foot_traffic_batch }
