name: fact_receipt_lines
version: v1
type: file
optional: true
description: One row for each line of a receipt. A return has a negative quantity.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: receipt_id_ext, type: string, required: true }
  - { name: line_num, type: integer, required: true }
  - { name: product_id, type: long }
  - { name: quantity, type: integer }
  - { name: unit_price, type: "decimal(14,2)" }
  - { name: unit_cents, type: long }
  - { name: ext_price, type: "decimal(14,2)" }
  - { name: ext_cents, type: long }
  - { name: promo_code, type: string }
quality_checks:
  - { type: custom, name: has_amount, condition: ext_price IS NOT NULL OR ext_cents IS NOT NULL }
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_receipt_lines_batch }
