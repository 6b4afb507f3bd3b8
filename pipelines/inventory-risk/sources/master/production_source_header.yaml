name: production_source_header
version: v1
type: file
optional: true
description: The ways in which each plant makes a product.
config:
  missing_columns: refuse
fields:
  - { name: product_id, type: string }
  - { name: location_id, type: string }
  - { name: production_lead_time, type: double, description: In weeks }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver:
  mode: snapshot
