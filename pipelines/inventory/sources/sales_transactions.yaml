name: sales_transactions
version: v1
type: file
description: One row for each line of an order, in the base currency.
fields:
  - { name: sale_id, type: string, required: true }
  - { name: order_id, type: string, required: true }
  - { name: sale_date, type: date, required: true }
  - { name: customer_id, type: string, required: true }
  - { name: product_id, type: string, required: true }
  - { name: warehouse_id, type: string, required: true }
  - { name: quantity_sold, type: "decimal(12,2)", required: true, default: 0 }
  - { name: revenue_amount, type: "decimal(15,2)", required: true, default: 0 }
quality_checks:
  - { type: quarantine_rate, max: 0.75, except: references }
  - { type: range, field: quantity_sold, min: 0 }
  - { type: range, field: revenue_amount, min: 0 }
  - { type: range, field: sale_date, min: 1990-01-01, max: 2100-12-31 }
  - { type: references, field: customer_id, table: silver.si_customers }
  - { type: references, field: product_id, table: silver.si_products }
  - { type: references, field: warehouse_id, table: silver.si_warehouses }
  - type: custom
    name: quantity_sold is no outlier
    condition: quantity_sold <= var('outlier_quantity')
    on_fail: warn
silver:
  table: si_sales_transactions
  key: [sale_id]
