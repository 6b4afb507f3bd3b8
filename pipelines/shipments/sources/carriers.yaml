name: carriers
version: v1
type: file
description: Every carrier. Each file is the whole list, and earlier lists are kept as history.
config:
  missing_columns: refuse
fields:
  - { name: carrier, type: string, required: true }
  - name: carrier_otp_rate_90d
    type: double
    aliases: [otp_rate_90d]
    description: The share of the last 90 days' deliveries that were on time
  - { name: base_transit_days, type: integer }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
  - { type: range, field: carrier_otp_rate_90d, min: 0, max: 1, on_fail: warn }
silver:
  table: carriers_history
  mode: scd2
  key: [carrier]
