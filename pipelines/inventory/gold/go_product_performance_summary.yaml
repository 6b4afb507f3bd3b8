description: Sales, turnover, stock-outs and reorders over all time, for each product that has sales.
quality_checks:
  - { type: not_null, field: [product_id, product_name, category] }
  - { type: unique, field: product_id }
  - { type: references, field: product_id, table: silver.si_products }
  - { type: references, field: category, table: silver.si_products }
  - type: range
    field:
      - total_units_sold
      - total_revenue
      - avg_selling_price
      - inventory_turnover_ratio
      - stock_out_days
      - reorder_frequency
    min: 0
  - { type: range, field: total_orders, min: 1 }
output_sink:
  config: { partition_by: category }
columns:
  - name: product_id
    description: The product
  - name: product_name
    description: Its name, or Unknown
  - name: category
    description: Its category, or Unknown
  - name: total_units_sold
    description: Units sold over all time
  - name: total_revenue
    description: Revenue over all time, in the base currency
  - name: avg_selling_price
    description: Revenue over units sold. Null if none were sold
  - name: total_orders
    description: Distinct orders
  - name: inventory_turnover_ratio
    description: Units sold over the current stock, averaged across the warehouses that list the product
  - name: stock_out_days
    description: Warehouse-days with a stock of 0. 0 if no daily stock is delivered
  - name: reorder_frequency
    description: Distinct days with a purchase order. 0 if no purchase orders are delivered
