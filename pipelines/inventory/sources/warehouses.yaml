name: warehouses
version: v1
type: file
description: The warehouse master. Capacity is in the units that stock is counted in.
fields:
  - { name: warehouse_id, type: string, required: true }
  - { name: warehouse_name, type: string, default: Unknown }
  - { name: region, type: string, case: upper, default: Unknown }
  - { name: capacity, type: integer }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
  - { type: range, field: capacity, min: 0 }
silver:
  table: si_warehouses
  key: [warehouse_id]
