description: Stock movements and sales, summed by day, month, product and warehouse.
schedule: "0 3 * * *"
timezone: UTC

vars:
  outlier_quantity: 10000 # A transaction or sale of more units is kept, and warns.
