name: exchange_rates
version: v1
type: file
description: What one unit of a currency is worth in the base currency, from that day until its next rate.
optional: true
fields:
  - { name: currency, type: string, required: true, case: upper }
  - { name: rate_date, type: date, required: true }
  - { name: rate, type: "decimal(20,10)", required: true }
quality_checks:
  - { type: quarantine_rate, max: 0.75 }
  - { type: custom, name: rate is above 0, condition: rate > 0 }
  - { type: range, field: rate_date, min: 1990-01-01, max: 2100-12-31 }
silver:
  table: si_exchange_rates
  key: [currency, rate_date]
