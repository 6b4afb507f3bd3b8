name: fact_promotions
version: v1
type: file
optional: true
description: One row for each promotion on a receipt.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: receipt_id_ext, type: string, required: true, aliases: [ReceiptId] }
  - { name: promo_code, type: string, required: true }
  - { name: discount_type, type: string }
  - { name: discount_amount, type: "decimal(14,2)" }
  - { name: discount_cents, type: long }
  - { name: product_count, type: long }
  - { name: store_id, type: long }
  - { name: customer_id, type: long }
  - { name: product_ids, type: string }
quality_checks:
  - { type: custom, name: has_amount, condition: discount_amount IS NOT NULL OR discount_cents IS NOT NULL }
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_promotions_batch }
