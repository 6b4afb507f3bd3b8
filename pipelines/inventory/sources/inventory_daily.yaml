name: inventory_daily
version: v1
type: file
description: A product's stock in a warehouse on a day.
optional: true
fields:
  - { name: snapshot_date, type: date, required: true }
  - { name: product_id, type: string, required: true }
  - { name: warehouse_id, type: string, required: true }
  - { name: stock_level, type: "decimal(12,2)", required: true, default: 0 }
quality_checks:
  - { type: quarantine_rate, max: 0.75, except: references }
  - { type: range, field: stock_level, min: 0 }
  - { type: range, field: snapshot_date, min: 1990-01-01, max: 2100-12-31 }
  - { type: references, field: product_id, table: silver.si_products }
  - { type: references, field: warehouse_id, table: silver.si_warehouses }
silver:
  table: si_inventory_daily
  key: [snapshot_date, product_id, warehouse_id]
