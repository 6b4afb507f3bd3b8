name: card_transactions
version: v1
type: file
entity: card_transaction
description: Settled card transactions. A refund has a negative amount, and a later row with the same id corrects one.
config:
  missing_columns: refuse
fields:
  - { name: transaction_id, type: string, required: true, description: The payment or refund }
  - { name: user_id, type: string, required: true, description: The cardholder }
  - { name: timestamp, type: timestamp, required: true, description: When it was made }
  - { name: amount, type: "decimal(12,2)", description: Negative for a refund }
  - { name: category, type: string, description: What was bought }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver:
  key: [transaction_id]
metadata:
  tags: [payments]
