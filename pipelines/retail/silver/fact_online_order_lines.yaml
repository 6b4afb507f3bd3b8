# These events are about a whole order, so their rows have no line_num. Leave them out of counts and totals.
input_source: { name: fact_online_order_lines }
feature_transformers:
  - name: UnionEvents
    params:
      events: silver.retail_events
      time: ingest_timestamp
      mappings:
        - where: event_type IN ('online_order_picked', 'online_order_shipped', 'online_order_delivered')
          same: [order_id, fulfillment_mode, node_type, node_id]
          columns:
            fulfillment_status: upper(replace(event_type, 'online_order_', ''))
            picked_ts: picked_time
            shipped_ts: shipped_time
            delivered_ts: delivered_time
            line_num: null
            product_id: null
            quantity: null
            unit_price: null
            ext_price: null
            unit_cents: null
            ext_cents: null
            promo_code: null
