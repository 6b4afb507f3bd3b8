name: location_source
version: v1
type: file
optional: true
description: The transport lanes into each location. A product may have several, one for each supplier.
config:
  missing_columns: refuse
fields:
  - { name: product_id, type: string }
  - { name: location_id, type: string }
  - {
      name: transportation_lead_time,
      type: double,
      aliases: [transporatation_lead_time],
      description: In weeks,
    }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver:
  mode: snapshot
