description: Where each fact's rows came from.
columns:
  - name: fact
    description: The fact's table in silver
  - name: batch_rows
    description: Its rows from files
  - name: stream_rows
    description: Its rows from events
  - name: mismatches
    description: Schema mismatches in its last build. While there is one, its events are left out
  - name: latest_event
    description: The newest ingest_timestamp among its streamed rows
