name: fact_online_order_headers
version: v1
type: file
optional: true
description: One row for each online order.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: order_id_ext, type: string, required: true }
  - { name: customer_id, type: long }
  - { name: subtotal_amount, type: "decimal(14,2)" }
  - { name: tax_amount, type: "decimal(14,2)" }
  - { name: total_amount, type: "decimal(14,2)" }
  - { name: subtotal_cents, type: long }
  - { name: tax_cents, type: long }
  - { name: total_cents, type: long }
  - { name: payment_method, type: string }
  - { name: completed_ts, type: timestamp }
quality_checks:
  - { type: custom, name: has_amount, condition: total_amount IS NOT NULL OR total_cents IS NOT NULL }
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_online_order_headers_batch }
