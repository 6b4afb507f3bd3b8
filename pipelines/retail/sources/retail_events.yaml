name: retail_events
version: v1
type: events
optional: true
description: What happens in the stores, warehouses and web shop, one event at a time.
fields:
  - { name: event_type, type: string, required: true }
  - { name: payload, type: string }
  - { name: trace_id, type: string, required: true }
  - { name: ingest_timestamp, type: timestamp, required: true }
  - { name: schema_version, type: string, default: "1.0" }
  - { name: source, type: string, default: retail-datagen }
  - { name: correlation_id, type: string }
  - { name: partition_key, type: string }
  - { name: session_id, type: string }
  - { name: parent_event_id, type: string }

payload:
  field: payload
  type_field: event_type
  types:
    receipt_created:
      required: [store_id, customer_id, receipt_id, subtotal, tax, total, tender_type, item_count]
      optional: [campaign_id]
    receipt_line_added:
      required: [receipt_id, line_number, product_id, quantity, unit_price, extended_price]
      optional: [promo_code]
    payment_processed:
      required:
        [
          payment_method,
          amount,
          amount_cents,
          transaction_id,
          processing_time,
          processing_time_ms,
          customer_id,
        ]
      optional: [receipt_id, order_id, status, decline_reason, store_id]
    inventory_updated:
      required: [product_id, quantity_delta, reason]
      optional: [store_id, dc_id, location_type, payload_source]
    stockout_detected:
      required: [product_id, last_known_quantity, detection_time]
      optional: [store_id, dc_id]
    reorder_triggered:
      required: [product_id, current_quantity, reorder_quantity, reorder_point]
      optional: [store_id, dc_id, priority]
    customer_entered:
      required: [store_id, sensor_id, zone, customer_count]
      optional: [dwell_time]
    customer_zone_changed:
      required: [store_id, customer_ble_id, from_zone, to_zone, timestamp]
    ble_ping_detected:
      required: [store_id, beacon_id, customer_ble_id, rssi, zone]
    truck_arrived:
      required: [truck_id, shipment_id, arrival_time, estimated_unload_duration]
      optional: [dc_id, store_id]
    truck_departed:
      required: [truck_id, shipment_id, departure_time, actual_unload_duration]
      optional: [dc_id, store_id]
    store_opened:
      required: [store_id, operation_time, operation_type]
    store_closed:
      required: [store_id, operation_time, operation_type]
    ad_impression:
      required: [channel, campaign_id, creative_id, customer_ad_id, impression_id, cost, device_type]
      optional: [cost_to_the_cent, customer_id]
    promotion_applied:
      required:
        [
          receipt_id,
          promo_code,
          discount_amount,
          discount_cents,
          discount_type,
          product_count,
          product_ids,
          store_id,
          customer_id,
        ]
    online_order_created:
      required:
        [
          order_id,
          customer_id,
          fulfillment_mode,
          node_type,
          node_id,
          item_count,
          subtotal,
          tax,
          total,
          tender_type,
        ]
    online_order_picked:
      required: [order_id, node_type, node_id, fulfillment_mode, picked_time]
    online_order_shipped:
      required: [order_id, node_type, node_id, fulfillment_mode, shipped_time]
    online_order_delivered:
      required: [order_id, delivered_time]
      optional: [node_type, node_id, fulfillment_mode]

  fields:
    - { name: store_id, type: long }
    - { name: dc_id, type: long }
    - { name: customer_id, type: long }
    - { name: product_id, type: long }
    # Receipts and orders
    - { name: receipt_id, type: string }
    - { name: order_id, type: string }
    - { name: subtotal, type: "decimal(14,2)" }
    - { name: tax, type: "decimal(14,2)" }
    - { name: total, type: "decimal(14,2)" }
    - { name: tender_type, type: string }
    - { name: item_count, type: long }
    - { name: line_number, type: integer }
    - { name: quantity, type: integer }
    - { name: unit_price, type: "decimal(14,2)" }
    - { name: extended_price, type: "decimal(14,2)" }
    - { name: fulfillment_mode, type: string }
    - { name: node_type, type: string }
    - { name: node_id, type: long }
    - { name: picked_time, type: timestamp }
    - { name: shipped_time, type: timestamp }
    - { name: delivered_time, type: timestamp }
    # Payments
    - { name: payment_method, type: string }
    - { name: amount, type: "decimal(14,2)" }
    - { name: amount_cents, type: long }
    - { name: transaction_id, type: string }
    - { name: processing_time, type: timestamp }
    - { name: processing_time_ms, type: integer }
    - { name: status, type: string, default: APPROVED }
    - { name: decline_reason, type: string }
    # Stock
    - { name: quantity_delta, type: long }
    - { name: location_type, type: string, case: upper, description: STORE or DC }
    - { name: reason, type: string }
    - { name: payload_source, type: string, aliases: [source] }
    - { name: last_known_quantity, type: long }
    - { name: detection_time, type: timestamp }
    - { name: current_quantity, type: long }
    - { name: reorder_quantity, type: long }
    - { name: reorder_point, type: long }
    - { name: priority, type: string, default: NORMAL }
    # Trucks
    - { name: truck_id, type: string }
    - { name: shipment_id, type: string }
    - { name: arrival_time, type: timestamp }
    - { name: departure_time, type: timestamp }
    - { name: estimated_unload_duration, type: integer, description: Minutes }
    - { name: actual_unload_duration, type: integer, description: Minutes }
    # In a store
    - { name: sensor_id, type: string }
    - { name: zone, type: string }
    - { name: customer_count, type: long }
    - { name: dwell_time, type: long, default: 0, description: Seconds }
    - { name: customer_ble_id, type: string }
    - { name: from_zone, type: string }
    - { name: to_zone, type: string }
    - { name: timestamp, type: timestamp }
    - { name: beacon_id, type: string }
    - { name: rssi, type: long }
    - { name: operation_time, type: timestamp }
    - { name: operation_type, type: string }
    # Advertising and promotions
    - { name: channel, type: string }
    - { name: campaign_id, type: string }
    - { name: creative_id, type: string }
    - { name: customer_ad_id, type: string }
    - { name: impression_id, type: string }
    - { name: device_type, type: string }
    - { name: cost, type: "decimal(18,6)" }
    # Read a second time, since rounding twice would make a cent of 0.0049999.
    - { name: cost_to_the_cent, type: "decimal(14,2)", aliases: [cost] }
    - { name: promo_code, type: string }
    - { name: discount_amount, type: "decimal(14,2)" }
    - { name: discount_cents, type: long }
    - { name: discount_type, type: string }
    - { name: product_count, type: long }
    - { name: product_ids, type: string, nested: true }

quality_checks:
  - type: range
    name: ids are above 0
    field: [store_id, dc_id, customer_id, product_id, node_id]
    min: 1
  - type: range
    name: prices, payments and discounts are above 0
    field: [unit_price, extended_price, amount, amount_cents, discount_amount, discount_cents]
    min: 0.01
  - type: range
    name: totals and costs are not negative
    field: [subtotal, tax, total, cost]
    min: 0
  - type: range
    name: line numbers, counts of items and unloading times are above 0
    field:
      [
        line_number,
        quantity,
        item_count,
        product_count,
        reorder_quantity,
        estimated_unload_duration,
        actual_unload_duration,
      ]
    min: 1
  - type: range
    name: stock levels, counts of people and durations are not negative
    field:
      [last_known_quantity, current_quantity, reorder_point, customer_count, dwell_time, processing_time_ms]
    min: 0
  - { type: range, field: rssi, min: -120, max: 0 }
  - { type: custom, condition: quantity_delta <> 0 }
  - type: custom
    name: stock moves in a store or a distribution centre
    condition: event_type <> 'inventory_updated' OR coalesce(store_id, dc_id) IS NOT NULL
  - type: custom
    name: location_type is STORE with a store_id, or DC with a dc_id
    condition: >
      location_type IS NULL
      OR (location_type = 'STORE' AND store_id IS NOT NULL)
      OR (location_type = 'DC' AND dc_id IS NOT NULL)
  - type: custom
    name: truck_id ends in a number
    condition: truck_number(truck_id) IS NOT NULL OR truck_id IS NULL
  - type: custom
    name: product_ids is an array of ids
    condition: regexp_full_match(product_ids, '\[[1-9][0-9]*(,[1-9][0-9]*)*\]')
