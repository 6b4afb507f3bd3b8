name: fact_payments
version: v1
type: file
optional: true
description: One row for each payment, of a receipt or of an online order.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: receipt_id_ext, type: string }
  - { name: order_id_ext, type: string }
  - { name: payment_method, type: string }
  - { name: transaction_id, type: string, required: true }
  - { name: status, type: string }
  - { name: amount, type: "decimal(14,2)" }
  - { name: amount_cents, type: long }
  - { name: processing_time_ms, type: long }
  - { name: decline_reason, type: string }
  - { name: store_id, type: long }
  - { name: customer_id, type: long }
quality_checks:
  - { type: custom, name: has_amount, condition: amount IS NOT NULL OR amount_cents IS NOT NULL }
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_payments_batch }
