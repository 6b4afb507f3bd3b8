input_source: { name: fact_marketing }
feature_transformers:
  - name: UnionEvents
    params:
      events: silver.retail_events
      time: ingest_timestamp
      mappings:
        - where: event_type = 'ad_impression'
          same: [channel, campaign_id, creative_id, customer_ad_id, cost, customer_id]
          columns:
            event_ts: ingest_timestamp
            impression_id_ext: impression_id
            cost_cents: cents(cost_to_the_cent)
            device: device_type
