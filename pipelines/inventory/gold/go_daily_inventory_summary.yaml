description: What went in and out, for each day, product and warehouse. Values are in the base currency.
incremental:
  silver.si_inventory_transactions: month_start(transaction_date)
  gold.exchange_rates_by_day: summary_month
quality_checks:
  - { type: not_null, field: [summary_date, product_id, warehouse_id, net_quantity_change, net_value_change] }
  - { type: references, field: product_id, table: silver.si_products }
  - { type: references, field: warehouse_id, table: silver.si_warehouses }
  - type: range
    field: [total_quantity_in, total_quantity_out, total_value_in, total_value_out, avg_transaction_value]
    min: 0
  - { type: range, field: transaction_count, min: 1 }
output_sink:
  config: { partition_by: summary_month }
columns:
  - name: summary_date
    description: The day, in UTC
  - name: product_id
    description: The product
  - name: warehouse_id
    description: The warehouse
  - name: total_quantity_in
    description: Units that came in
  - name: total_quantity_out
    description: Units that went out
  - name: net_quantity_change
    description: Units in, less units out
  - name: total_value_in
    description: The value of what came in, in the base currency
  - name: total_value_out
    description: The value of what went out, in the base currency
  - name: net_value_change
    description: Value in, less value out
  - name: transaction_count
    description: The number of transactions, in and out
  - name: avg_transaction_value
    description: Their mean value, in and out alike
  - name: summary_month
    description: The first day of the month
