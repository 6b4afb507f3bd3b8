description: Sales for each month, product category and region.
incremental:
  silver.si_sales_transactions: month_start(sale_date)
  gold.sales_rates_by_day: summary_month
quality_checks:
  - { type: not_null, field: [summary_month, product_category, region] }
  - { type: references, field: product_category, table: silver.si_products, column: category }
  - { type: references, field: region, table: silver.si_warehouses }
  - type: range
    field:
      - total_sales_quantity
      - total_sales_revenue
      - avg_order_value
      - avg_revenue_per_customer
      - max_single_order_value
      - min_single_order_value
    min: 0
  - { type: range, field: [total_orders, total_customers], min: 1 }
output_sink:
  config: { partition_by: summary_month }
columns:
  - name: summary_month
    description: The first day of the month
  - name: product_category
    description: The product's category as it is now
  - name: region
    description: The warehouse's region as it is now
  - name: total_sales_quantity
    description: Units sold
  - name: total_sales_revenue
    description: Revenue, in the base currency
  - name: total_orders
    description: Distinct orders. An order counts in each month, category and region in which it has a line
  - name: avg_order_value
    description: Revenue over distinct orders
  - name: total_customers
    description: Distinct customers
  - name: avg_revenue_per_customer
    description: Revenue over distinct customers
  - name: max_single_order_value
    description: The largest sales line
  - name: min_single_order_value
    description: The smallest sales line
