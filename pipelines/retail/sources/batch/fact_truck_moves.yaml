name: fact_truck_moves
version: v1
type: file
optional: true
description: One row for each stage that a truck reaches.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: truck_id, type: long, required: true }
  - { name: dc_id, type: long }
  - { name: store_id, type: long }
  - { name: shipment_id, type: string }
  - { name: status, type: string }
  - { name: eta, type: timestamp }
  - { name: etd, type: timestamp }
  - { name: departure_time, type: timestamp }
  - { name: actual_unload_duration, type: double }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_truck_moves_batch }
