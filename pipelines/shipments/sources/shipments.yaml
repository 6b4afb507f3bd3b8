name: shipments
version: v1
type: file
description: One row for each shipment. It has no delivery date while it is on its way.
config:
  missing_columns: refuse
fields:
  - { name: shipment_id, type: string, required: true }
  - { name: order_id, type: string, required: true }
  - { name: carrier, type: string }
  - { name: ship_date, type: date }
  - { name: delivery_date, type: date }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
  - type: custom
    name: the delivery is not before the ship date
    condition: delivery_date >= ship_date
silver:
  table: shipments_clean
  key: [shipment_id]
