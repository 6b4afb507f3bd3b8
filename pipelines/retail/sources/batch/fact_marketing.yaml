name: fact_marketing
version: v1
type: file
optional: true
description: One row each time an advertisement is shown.
fields:
  - { name: event_ts, type: timestamp, required: true }
  - { name: channel, type: string }
  - { name: campaign_id, type: string }
  - { name: creative_id, type: string }
  - { name: customer_ad_id, type: string }
  - { name: impression_id_ext, type: string, required: true }
  - { name: cost, type: "decimal(18,6)" }
  - { name: cost_cents, type: long }
  - { name: device, type: string }
  - { name: customer_id, type: long }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
silver: { table: fact_marketing_batch }
