input_source: { name: fact_truck_moves }
feature_transformers:
  - name: UnionEvents
    params:
      events: silver.retail_events
      time: ingest_timestamp
      mappings:
        - where: event_type = 'truck_arrived'
          same: [dc_id, store_id, shipment_id]
          columns:
            event_ts: ingest_timestamp
            truck_id: truck_number(truck_id)
            status: "'ARRIVED'"
            eta: arrival_time
            etd: null
            departure_time: null
            actual_unload_duration: null
        - where: event_type = 'truck_departed'
          same: [dc_id, store_id, shipment_id, departure_time, actual_unload_duration]
          columns:
            event_ts: ingest_timestamp
            truck_id: truck_number(truck_id)
            status: "'COMPLETED'"
            eta: null
            etd: departure_time
