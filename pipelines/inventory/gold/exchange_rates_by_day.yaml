description: The rate in force on each day on which a transaction used a currency.
incremental:
  silver.si_inventory_transactions: month_start(transaction_date)
quality_checks:
  - type: custom
    name: the exchange rate is not stale
    condition: is_recent_rate(rate, rate_date, used_on)
    on_fail: warn
output_sink:
  config: { partition_by: summary_month }
