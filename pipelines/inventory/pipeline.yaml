description: Stock movements and sales, summed by day, month, product and warehouse.
schedule: "0 3 * * *"
timezone: UTC

# Set TEAMS_WEBHOOK_URL to hear of failures, of refused files, and of row counts that move by more than this.
alerts:
  teams: TEAMS_WEBHOOK_URL
  row_change_percent: 5

vars:
  outlier_quantity: 10000 # A transaction or sale of more units is kept, and warns.
  max_rate_age_days: 31 # An older exchange rate is still used, and warns.
