name: fact_promo_lines
version: v1
type: file
optional: true
description: One row for each line that a promotion touched. It has no events.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: receipt_id_ext, type: string, required: true, aliases: [ReceiptId] }
  - { name: promo_code, type: string, required: true }
  - { name: line_number, type: long, required: true }
  - { name: product_id, type: long }
  - { name: quantity, type: long, aliases: [Qty] }
  - { name: discount_amount, type: "decimal(14,2)" }
  - { name: discount_cents, type: long }
quality_checks:
  - { type: custom, name: has_amount, condition: discount_amount IS NOT NULL OR discount_cents IS NOT NULL }
  - { type: quarantine_rate, max: 0.75 }
