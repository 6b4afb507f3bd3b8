input_source: { name: fact_store_inventory_txn }
feature_transformers:
  - name: UnionEvents
    params:
      events: silver.retail_events
      time: ingest_timestamp
      mappings:
        - where: event_type = 'inventory_updated' AND moved_in(location_type, store_id) = 'STORE'
          same: [store_id, product_id]
          columns:
            event_ts: ingest_timestamp
            quantity: quantity_delta
            txn_type: reason
            source: payload_source
            balance: null
