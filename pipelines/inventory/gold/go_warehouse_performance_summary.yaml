description: Movements over all time, and the stock now, for each warehouse that has transactions.
quality_checks:
  - { type: not_null, field: [warehouse_id, warehouse_name, region] }
  - { type: unique, field: warehouse_id }
  - { type: references, field: warehouse_id, table: silver.si_warehouses }
  - { type: references, field: region, table: silver.si_warehouses }
  - type: range
    field:
      - total_inbound_quantity
      - total_outbound_quantity
      - total_inbound_value
      - total_outbound_value
      - current_inventory_value
      - utilization_percentage
      - active_products_count
    min: 0
  - { type: range, field: utilization_percentage, max: 100, on_fail: warn }
columns:
  - name: warehouse_id
    description: The warehouse
  - name: warehouse_name
    description: Its name, or Unknown
  - name: region
    description: Its region, or Unknown
  - name: total_inbound_quantity
    description: Units that came in over all time
  - name: total_outbound_quantity
    description: Units that went out over all time
  - name: total_inbound_value
    description: The value of what came in, in the base currency
  - name: total_outbound_value
    description: The value of what went out, in the base currency
  - name: current_inventory_value
    description: The value of the stock now
  - name: utilization_percentage
    description: The stock now, as a percentage of capacity. Null without a capacity
  - name: active_products_count
    description: Products with a current stock above 0
