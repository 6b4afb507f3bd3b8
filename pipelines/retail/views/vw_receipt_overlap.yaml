description: The receipts that came by both batch and stream, and so count twice in silver.fact_receipts.
columns:
  - name: receipt_id_ext
    description: The receipt
  - name: batch_rows
    description: Its rows from files
  - name: stream_rows
    description: Its rows from events
  - name: batch_total_cents
    description: The total of its rows from files
  - name: stream_total_cents
    description: The total of its rows from events
quality_checks:
  - type: custom
    name: no receipt is counted twice through an overlap of batch and stream
    condition: batch_rows = 0 OR stream_rows = 0
    on_fail: warn
