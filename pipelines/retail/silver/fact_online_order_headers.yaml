input_source: { name: fact_online_order_headers }
feature_transformers:
  - name: UnionEvents
    params:
      events: silver.retail_events
      time: ingest_timestamp
      mappings:
        - where: event_type = 'online_order_created'
          same: [customer_id]
          columns:
            event_ts: ingest_timestamp
            order_id_ext: order_id
            subtotal_amount: subtotal
            tax_amount: tax
            total_amount: total
            subtotal_cents: cents(subtotal)
            tax_cents: cents(tax)
            total_cents: cents(total)
            payment_method: tender_type
            completed_ts: null
