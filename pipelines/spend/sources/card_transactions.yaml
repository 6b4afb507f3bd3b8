name: card_transactions
version: v1
type: file
entity: card_transaction
description: Settled card transactions. A refund has a negative amount, and a later row with the same id corrects one.
config:
  missing_columns: refuse
fields:
  - { name: transaction_id, type: string, required: true }
  - { name: user_id, type: string, required: true }
  - { name: timestamp, type: timestamp, required: true }
  - { name: amount, type: "decimal(12,2)" }
  - { name: category, type: string }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver:
  key: [transaction_id]
metadata:
  tags: [payments]
