name: purchase_orders
version: v1
type: file
description: One row for each product on an order placed with a supplier.
optional: true
fields:
  - { name: po_number, type: string, required: true }
  - { name: product_id, type: string, required: true }
  - { name: order_date, type: date }
quality_checks:
  - { type: quarantine_rate, max: 0.75, except: references }
  - { type: range, field: order_date, min: 1990-01-01, max: 2100-12-31 }
  - { type: references, field: product_id, table: silver.si_products }
silver:
  table: si_purchase_orders
  key: [po_number, product_id]
