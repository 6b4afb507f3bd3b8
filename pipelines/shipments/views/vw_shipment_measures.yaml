description: The report's three measures for each region, and for all together.
columns:
  - name: region
    description: The region. Null in the total, and for orders with none
  - name: is_total
    description: True in the row for all regions together
  - name: orders
    description: The number of orders
  - name: late_orders_pct
    description: Orders predicted late over orders scored, from 0 to 1
  - name: avg_risk_by_carrier
    description: The mean of the carriers' mean scores
  - name: late_orders_delta_vs_promise
    description: Orders predicted late over all orders
