input_source: { name: fact_receipts }
feature_transformers:
  - name: UnionEvents
    params:
      events: silver.retail_events
      time: ingest_timestamp
      mappings:
        - where: event_type = 'receipt_created'
          same: [subtotal, tax, total, customer_id, store_id]
          columns:
            event_ts: ingest_timestamp
            receipt_id_ext: receipt_id
            payment_method: tender_type
            discount_amount: 0
            subtotal_cents: cents(subtotal)
            tax_cents: cents(tax)
            total_cents: cents(total)
            receipt_type: "'SALE'"
            return_for_receipt_id_ext: null
