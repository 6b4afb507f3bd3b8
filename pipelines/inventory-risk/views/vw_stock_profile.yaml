description: The quality profile of the stock plan, as one row.
columns:
  - name: row_count
    description: The rows of the stock plan
  - name: null_product_id
    description: Rows with no product. Any stops the release
  - name: null_location_id
    description: Rows with no location. Any stops the release
  - name: null_safety_stock
    description: Rows with no safety stock, whose ratios to it are filled with 1
  - name: negative_safety_stock
    description: Rows with a negative safety stock. Any stops the release
  - name: distinct_weeks
    description: The ISO weeks that have rows
  - name: location_types
    description: The location types that occur, in alphabetical order
