name: inventory_transactions
version: v1
type: file
description: One row for each movement of stock into or out of a warehouse.
fields:
  - { name: transaction_id, type: string, required: true }
  - { name: transaction_date, type: timestamp, required: true }
  - { name: product_id, type: string, required: true }
  - { name: warehouse_id, type: string, required: true }
  - { name: transaction_type, type: string, required: true, case: upper }
  - { name: quantity, type: "decimal(12,2)", required: true, default: 0 }
  # Some currencies have three places, and a value is rounded to cents only once, after it is converted.
  - { name: value_amount, type: "decimal(17,4)", required: true, default: 0 }
  - { name: currency, type: string, case: upper, description: Empty for the base currency }
quality_checks:
  - { type: quarantine_rate, max: 0.75, except: [references, currency has a rate on or before the day] }
  - { type: accepted_values, field: transaction_type, values: [IN, OUT] }
  - { type: range, field: quantity, min: 0 }
  - { type: range, field: value_amount, min: 0 }
  - type: range
    name: transaction_date is in the years 1990 to 2100
    field: transaction_date
    min: "1990-01-01 00:00:00"
    max: "2100-12-31 23:59:59.999999"
  - { type: references, field: product_id, table: silver.si_products }
  - { type: references, field: warehouse_id, table: silver.si_warehouses }
  - type: custom
    name: currency has a rate on or before the day
    condition: |
      CASE WHEN this.currency IS NULL THEN TRUE ELSE this.transaction_date >= coalesce(
        (SELECT min(rate_date) FROM silver.si_exchange_rates AS rates WHERE rates.currency = this.currency),
        DATE '9999-12-31'
      ) END
  - type: custom
    name: quantity is no outlier
    condition: quantity <= var('outlier_quantity')
    on_fail: warn
silver:
  table: si_inventory_transactions
  key: [transaction_id]
