name: location
version: v1
type: file
optional: true
description: Every plant, distribution centre and vendor.
fields:
  - { name: location_id, type: string }
  - { name: location, type: string }
  - { name: location_type, type: string }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver:
  mode: snapshot
  key: [location_id]
