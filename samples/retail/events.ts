import type { Visit } from './visit.ts';

/** A visit as events: at least one of each type. */
export function streamedEvents(visit: Visit): object[] {
  return payloads(visit).map(([event_type, payload], index) => ({
    event_type,
    payload,
    trace_id: `TR${visit.id}-${index}`,
    ingest_timestamp: visit.at,
  }));
}

function payloads(visit: Visit): [type: string, payload: object][] {
  const { id, day, at, store_id, dc_id, customer_id, product_id, quantity, tender, zone, cents } = visit;
  const [receipt_id, promo_code] = [`R${id}`, 'SAVE10'];
  const amounts = { subtotal: cents.subtotal / 100, tax: cents.tax / 100, total: cents.total / 100 };
  const sale = { customer_id, ...amounts, tender_type: tender, item_count: quantity };
  const prices = { unit_price: cents.unit / 100, extended_price: amounts.subtotal };
  const paid = { payment_method: tender, amount: amounts.total, amount_cents: cents.total };
  const processed = { transaction_id: `T${id}`, processing_time: at, processing_time_ms: 420 };
  const discount = { discount_amount: cents.discount / 100, discount_cents: cents.discount };
  const promoted = { discount_type: 'PERCENTAGE', product_count: 1, product_ids: [product_id] };
  const move = { product_id, quantity_delta: -quantity };
  const levels = { current_quantity: 0, reorder_quantity: 50, reorder_point: 10 };
  const truck = { truck_id: `TRUCK_${dc_id}`, dc_id, store_id, shipment_id: `S${id}` };
  const device = { store_id, customer_ble_id: `BLE${customer_id}` };
  const ad = { channel: 'EMAIL', campaign_id: 'C1', creative_id: 'CR1', customer_ad_id: `AD${customer_id}` };
  const order = { order_id: `O${id}`, fulfillment_mode: 'SHIP_FROM_DC', node_type: 'DC', node_id: dc_id };
  return [
    ['receipt_created', { receipt_id, store_id, ...sale }],
    ['receipt_line_added', { receipt_id, line_number: 1, product_id, quantity, ...prices, promo_code }],
    ['payment_processed', { receipt_id, store_id, customer_id, ...paid, ...processed }],
    ['promotion_applied', { receipt_id, store_id, customer_id, promo_code, ...discount, ...promoted }],
    ['inventory_updated', { store_id, ...move, reason: 'SALE', source: 'POS' }],
    ['inventory_updated', { location_type: 'DC', dc_id, ...move, reason: 'OUTBOUND_SHIPMENT' }],
    ['stockout_detected', { store_id, product_id, last_known_quantity: 0, detection_time: at }],
    ['reorder_triggered', { store_id, dc_id, product_id, ...levels }],
    ['truck_arrived', { ...truck, arrival_time: at, estimated_unload_duration: 30 }],
    ['truck_departed', { ...truck, departure_time: at, actual_unload_duration: 35 }],
    ['customer_entered', { store_id, sensor_id: `SENSOR_${store_id}`, zone, customer_count: 1 }],
    ['customer_zone_changed', { ...device, from_zone: 'ENTRANCE', to_zone: zone, timestamp: at }],
    ['ble_ping_detected', { ...device, beacon_id: `BEACON_${store_id}`, rssi: -60, zone }],
    ['ad_impression', { ...ad, impression_id: `I${id}`, cost: 0.0125, device_type: 'MOBILE' }],
    ['online_order_created', { ...order, ...sale }],
    ['online_order_picked', { ...order, picked_time: at }],
    ['online_order_shipped', { ...order, shipped_time: at }],
    ['online_order_delivered', { ...order, delivered_time: at }],
    ['store_opened', { store_id, operation_time: `${day}T08:00:00Z`, operation_type: 'opened' }],
    ['store_closed', { store_id, operation_time: `${day}T21:00:00Z`, operation_type: 'closed' }],
  ];
}
