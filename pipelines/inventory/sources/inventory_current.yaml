name: inventory_current
version: v1
type: file
description: The stock now. Each file lists all of it.
fields:
  - { name: product_id, type: string, required: true }
  - { name: warehouse_id, type: string, required: true }
  - { name: current_stock, type: "decimal(12,2)", required: true, default: 0 }
  - { name: current_value, type: "decimal(15,2)", required: true, default: 0 }
quality_checks:
  - { type: quarantine_rate, max: 0.75, except: references }
  - { type: range, field: current_stock, min: 0 }
  - { type: range, field: current_value, min: 0 }
  - { type: references, field: product_id, table: silver.si_products }
  - { type: references, field: warehouse_id, table: silver.si_warehouses }
silver:
  table: si_inventory_current
  mode: snapshot
  key: [product_id, warehouse_id]
