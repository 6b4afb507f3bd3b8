name: sales_transactions
version: v1
type: file
description: One row for each line of an order.
fields:
  - { name: sale_id, type: string, required: true }
  - { name: order_id, type: string, required: true }
  - { name: sale_date, type: date, required: true }
  - { name: customer_id, type: string, required: true }
  - { name: product_id, type: string, required: true }
  - { name: warehouse_id, type: string, required: true }
  - { name: quantity_sold, type: "decimal(12,2)", required: true, default: 0 }
  # Some currencies have three places, and an amount is rounded to cents only once, after it is converted.
  - { name: revenue_amount, type: "decimal(17,4)", required: true, default: 0 }
  - {
      name: currency,
      type: string,
      case: upper,
      may_be_missing: true,
      description: Empty for the base currency,
    }
quality_checks:
  - { type: quarantine_rate, max: 0.75, except: [references, currency has a rate on or before the day] }
  - { type: range, field: quantity_sold, min: 0 }
  - { type: range, field: revenue_amount, min: 0 }
  - { type: range, field: sale_date, min: 1990-01-01, max: 2100-12-31 }
  - { type: references, field: customer_id, table: silver.si_customers }
  - { type: references, field: product_id, table: silver.si_products }
  - { type: references, field: warehouse_id, table: silver.si_warehouses }
  - type: custom
    name: currency has a rate on or before the day
    condition: |
      CASE WHEN this.currency IS NULL THEN TRUE ELSE this.sale_date >= coalesce(
        (SELECT min(rate_date) FROM silver.si_exchange_rates AS rates WHERE rates.currency = this.currency),
        DATE '9999-12-31'
      ) END
  - type: custom
    name: quantity_sold is no outlier
    condition: quantity_sold <= var('outlier_quantity')
    on_fail: warn
silver:
  table: si_sales_transactions
  key: [sale_id]
