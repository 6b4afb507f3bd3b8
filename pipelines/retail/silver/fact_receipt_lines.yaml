input_source: { name: fact_receipt_lines }
feature_transformers:
  - name: UnionEvents
    params:
      events: silver.retail_events
      time: ingest_timestamp
      mappings:
        - where: event_type = 'receipt_line_added'
          same: [product_id, quantity, unit_price, promo_code]
          columns:
            event_ts: ingest_timestamp
            receipt_id_ext: receipt_id
            line_num: line_number
            unit_cents: cents(unit_price)
            ext_price: extended_price
            ext_cents: cents(extended_price)
