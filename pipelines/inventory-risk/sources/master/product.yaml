name: product
version: v1
type: file
optional: true
description: Every product.
fields:
  - { name: product_id, type: string }
  - { name: product_desc, type: string }
  - { name: material_type_id, type: string }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver:
  mode: snapshot
  key: [product_id]
