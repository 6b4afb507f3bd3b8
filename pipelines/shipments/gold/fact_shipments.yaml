description: One row for each order, with its shipment and carrier. late_flag is null until delivery.
quality_checks:
  - { type: unique, field: order_id }
  - { type: range, field: [days_to_ship, days_delivered], min: 0, on_fail: warn }
columns:
  - name: order_id
    description: The order
  - name: customer_id
    description: Who placed the order
  - name: region
    description: The order's region, by which row security filters
  - name: carrier
    description: The carrier of the shipment that decides the order
  - name: ship_date
    description: The day that shipment left
  - name: delivery_date
    description: The day it arrived. Null while it is on its way
  - name: days_to_ship
    description: Days from the order to the ship date
  - name: days_delivered
    description: Days from the order to the delivery
  - name: days_promised
    description: Days from the order to the promised date
  - name: ship_weekday
    description: The ship date's weekday, Mon to Sun
  - name: late_flag
    description: 1 if delivered after the promised date, else 0. Null until delivery
  - name: carrier_otp_rate_90d
    description: The carrier's on-time share as it is now. features.shipment_features has that of the ship date
  - name: order_month
    description: The first day of the order's month
output_sink:
  config: { partition_by: order_month }
