name: fact_receipts
version: v1
type: file
optional: true
description: One row for each sale or return in a store.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: receipt_id_ext, type: string, required: true }
  - { name: payment_method, type: string }
  - { name: discount_amount, type: "decimal(14,2)" }
  - { name: subtotal, type: "decimal(14,2)", aliases: [subtotal_amount] }
  - { name: tax, type: "decimal(14,2)", aliases: [tax_amount] }
  - { name: total, type: "decimal(14,2)", aliases: [total_amount] }
  - { name: subtotal_cents, type: long }
  - { name: tax_cents, type: long }
  - { name: total_cents, type: long }
  - { name: receipt_type, type: string }
  - { name: customer_id, type: long }
  - { name: store_id, type: long }
  - { name: return_for_receipt_id_ext, type: string }
quality_checks:
  - { type: custom, name: has_amount, condition: total IS NOT NULL OR total_cents IS NOT NULL }
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_receipts_batch }
