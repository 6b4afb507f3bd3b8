name: fact_truck_inventory
version: v1
type: file
optional: true
description: One row for each product loaded onto a truck or unloaded. It has no events.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: truck_id, type: long, required: true }
  - { name: shipment_id, type: string }
  - { name: product_id, type: long, required: true }
  - { name: quantity, type: long, may_be_missing: false }
  - { name: action, type: string }
  - { name: location_id, type: long }
  - { name: location_type, type: string }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
