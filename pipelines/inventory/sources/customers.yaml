name: customers
version: v1
type: file
description: The customer master.
fields:
  - { name: customer_id, type: string, required: true }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver:
  table: si_customers
  key: [customer_id]
