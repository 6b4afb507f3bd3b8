- name: a fact has its batch rows and its events, with cents rounded half away from zero
  given:
    fact_receipt_lines:
      - {
          event_ts: 2025-03-01T09:00:00Z,
          receipt_id_ext: R1,
          line_num: 1,
          unit_price: 2.50,
          unit_cents: 250,
          ext_cents: 250,
        }
    retail_events:
      - event_type: receipt_line_added
        trace_id: T1
        ingest_timestamp: 2025-03-02T10:00:00Z
        receipt_id: R2
        line_number: 1
        product_id: 7
        quantity: 20
        unit_price: 1.005
        extended_price: 19.99
  expect:
    silver.fact_receipt_lines:
      - { receipt_id_ext: R1, unit_cents: 250, _origin: batch }
      - { receipt_id_ext: R2, unit_price: 1.01, unit_cents: 101, ext_cents: 1999, _origin: stream }

- name: stock moves go to the store if they name one, and an event that comes twice counts once
  given:
    retail_events:
      - &move
        event_type: inventory_updated
        trace_id: T1
        ingest_timestamp: 2025-03-02T10:00:00Z
        dc_id: 2
        product_id: 7
        quantity_delta: -3
        reason: SALE
      - *move
      - { <<: *move, trace_id: T2, store_id: 5 }
      - { <<: *move, trace_id: T3, dc_id: null }
  expect:
    silver.fact_dc_inventory_txn: [{ dc_id: 2, quantity: -3, txn_type: SALE }]
    silver.fact_store_inventory_txn: [{ store_id: 5, quantity: -3, txn_type: SALE }]
    quarantine.retail_events:
      - { trace_id: T3, _reason: "failed check: stock moves in a store or a distribution centre" }

- name: location_type says where stock moved, and must come with that place's id
  given:
    retail_events:
      - &transfer
        event_type: inventory_updated
        trace_id: T1
        ingest_timestamp: 2025-03-02T10:00:00Z
        location_type: dc
        dc_id: 2
        store_id: 5
        product_id: 7
        quantity_delta: -3
        reason: TRANSFER
      - { <<: *transfer, trace_id: T2, location_type: STORE, quantity_delta: 3 }
      - { <<: *transfer, trace_id: T3, dc_id: null }
      - { <<: *transfer, trace_id: T4, location_type: TRUCK }
  expect:
    silver.fact_dc_inventory_txn: [{ dc_id: 2, quantity: -3 }]
    silver.fact_store_inventory_txn: [{ store_id: 5, quantity: 3 }]
    quarantine.retail_events: [{ trace_id: T3 }, { trace_id: T4 }]
