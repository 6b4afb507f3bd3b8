description: The late-shipment model's seven features for each order, and its label once it is delivered.
quality_checks:
  - { type: unique, field: order_id }
