name: products
version: v1
type: file
description: The product master. Rows that name a product wait in quarantine until it is here.
fields:
  - { name: product_id, type: string, required: true }
  - { name: product_name, type: string, default: Unknown }
  - { name: category, type: string, case: upper, default: Unknown }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver:
  table: si_products
  key: [product_id]
