export const AT = '2025-03-02T10:00:00.123456Z';

/** An event as text, so that its numbers are exactly as written. */
export function event(type, payload, envelope = '') {
  const head = `"event_type":"${type}","trace_id":"T1","ingest_timestamp":"${AT}","source":"till"${envelope}`;
  return `{${head},"payload":{${payload.replaceAll('\n', ' ')}}}`;
}

const noLine = `line_num=null product_id=null quantity=null unit_price=null ext_price=null unit_cents=null
  ext_cents=null promo_code=null`;

/** For each fact, events and every column of the row that each must become. */
export const mappings = {
  fact_receipts: [
    {
      type: 'receipt_created',
      payload: `"store_id":3, "customer_id":9007199254740993, "receipt_id":"007", "subtotal":19.99,
        "tax":1.005, "total":20.995, "tender_type":"CASH", "item_count":2, "total_cents":1,
        "quantity":"many"`,
      row: `event_ts=${AT} receipt_id_ext=007 payment_method=CASH discount_amount=0.00 subtotal=19.99
        tax=1.01 total=21.00 subtotal_cents=1999 tax_cents=101 total_cents=2100 receipt_type=SALE
        customer_id=9007199254740993 store_id=3 return_for_receipt_id_ext=null`,
    },
  ],
  fact_receipt_lines: [
    {
      type: 'receipt_line_added',
      payload: `"receipt_id":"R1", "line_number":2, "product_id":7, "quantity":4,
        "unit_price":1.0049999999999999999, "extended_price":"4.02", "promo_code":"P1"`,
      row: `event_ts=${AT} receipt_id_ext=R1 line_num=2 product_id=7 quantity=4 unit_price=1.00
        unit_cents=100 ext_price=4.02 ext_cents=402 promo_code=P1`,
    },
  ],
  fact_store_inventory_txn: [
    {
      type: 'inventory_updated',
      payload: `"store_id":3, "dc_id":2, "product_id":7, "quantity_delta":-4, "reason":"SALE",
        "source":"POS"`,
      row: `event_ts=${AT} store_id=3 product_id=7 quantity=-4 txn_type=SALE source=POS balance=null`,
    },
  ],
  fact_dc_inventory_txn: [
    {
      type: 'inventory_updated',
      payload: `"store_id":null, "dc_id":2, "product_id":8, "quantity_delta":40, "reason":"INBOUND_SHIPMENT"`,
      row: `event_ts=${AT} dc_id=2 product_id=8 quantity=40 txn_type=INBOUND_SHIPMENT source=null
        balance=null`,
    },
  ],
  fact_stockouts: [
    {
      type: 'stockout_detected',
      payload: `"dc_id":2, "product_id":7, "last_known_quantity":0,
        "detection_time":"2025-03-02T11:00:00+02:00"`,
      row: `event_ts=${AT} store_id=null dc_id=2 product_id=7 last_known_quantity=0
        detection_time=2025-03-02T09:00:00Z`,
    },
  ],
  fact_reorders: [
    {
      type: 'reorder_triggered',
      payload: `"store_id":3, "dc_id":2, "product_id":7, "current_quantity":4, "reorder_quantity":50,
        "reorder_point":10`,
      row: `event_ts=${AT} store_id=3 dc_id=2 product_id=7 current_quantity=4 reorder_quantity=50
        reorder_point=10 priority=NORMAL`,
    },
  ],
  fact_truck_moves: [
    {
      type: 'truck_arrived',
      payload: `"truck_id":"T4_TRUCK_09", "store_id":3, "shipment_id":"S1",
        "arrival_time":"2025-03-02T08:00:00Z", "estimated_unload_duration":30`,
      row: `event_ts=${AT} truck_id=9 dc_id=null store_id=3 shipment_id=S1 status=ARRIVED
        eta=2025-03-02T08:00:00Z etd=null departure_time=null actual_unload_duration=null`,
    },
    {
      type: 'truck_departed',
      payload: `"truck_id":"TRUCK_12", "dc_id":2, "shipment_id":"S2",
        "departure_time":"2025-03-02T08:45:00Z", "actual_unload_duration":45`,
      row: `event_ts=${AT} truck_id=12 dc_id=2 store_id=null shipment_id=S2 status=COMPLETED eta=null
        etd=2025-03-02T08:45:00Z departure_time=2025-03-02T08:45:00Z actual_unload_duration=45`,
    },
  ],
  fact_foot_traffic: [
    {
      type: 'customer_entered',
      payload: `"store_id":3, "sensor_id":"N1", "zone":"ENTRANCE", "customer_count":2, "dwell_time":75`,
      row: `event_ts=${AT} store_id=3 sensor_id=N1 zone=ENTRANCE dwell_seconds=75 count=2`,
    },
    {
      type: 'customer_entered',
      payload: `"store_id":3, "sensor_id":"N2", "zone":"GROCERY", "customer_count":5`,
      row: `event_ts=${AT} store_id=3 sensor_id=N2 zone=GROCERY dwell_seconds=0 count=5`,
    },
  ],
  fact_customer_zone_changes: [
    {
      type: 'customer_zone_changed',
      payload: `"store_id":3, "customer_ble_id":"B1", "from_zone":"GROCERY", "to_zone":"CHECKOUT",
        "timestamp":"2025-03-01T00:00:00Z"`,
      row: `event_ts=${AT} store_id=3 customer_ble_id=B1 from_zone=GROCERY to_zone=CHECKOUT`,
    },
  ],
  fact_ble_pings: [
    {
      type: 'ble_ping_detected',
      payload: `"store_id":3, "beacon_id":"K1", "customer_ble_id":"B1", "rssi":-120, "zone":"GROCERY",
        "customer_id":5`,
      row: `event_ts=${AT} store_id=3 rssi=-120 beacon_id=K1 customer_ble_id=B1 zone=GROCERY
        customer_id=null`,
    },
  ],
  fact_marketing: [
    {
      type: 'ad_impression',
      payload: `"channel":"EMAIL", "campaign_id":"C1", "creative_id":"V1", "customer_ad_id":"A1",
        "impression_id":"I1", "cost":0.0049999, "device_type":"mobile"`,
      row: `event_ts=${AT} channel=EMAIL campaign_id=C1 creative_id=V1 customer_ad_id=A1
        impression_id_ext=I1 cost=0.005000 cost_cents=0 device=mobile customer_id=null`,
    },
    {
      type: 'ad_impression',
      payload: `"channel":"VIDEO", "campaign_id":"C2", "creative_id":"V2", "customer_ad_id":"A2",
        "impression_id":"I2", "cost":1.25e-1, "device_type":"TABLET", "customer_id":5`,
      row: `event_ts=${AT} channel=VIDEO campaign_id=C2 creative_id=V2 customer_ad_id=A2
        impression_id_ext=I2 cost=0.125000 cost_cents=13 device=TABLET customer_id=5`,
    },
  ],
  fact_promotions: [
    {
      type: 'promotion_applied',
      payload: `"receipt_id":"R1", "promo_code":"P1", "discount_amount":1.5, "discount_cents":151,
        "discount_type":"BOGO", "product_count":2, "product_ids":[12, 57], "store_id":3,
        "customer_id":5`,
      row: `event_ts=${AT} receipt_id_ext=R1 promo_code=P1 discount_type=BOGO discount_amount=1.50
        discount_cents=151 product_count=2 store_id=3 customer_id=5 product_ids=12,57`,
    },
  ],
  fact_payments: [
    {
      type: 'payment_processed',
      payload: `"order_id":"O1", "payment_method":"PAYPAL", "amount":12.3, "amount_cents":1230,
        "transaction_id":"X1", "processing_time":"2025-03-02T09:59:00Z", "processing_time_ms":0,
        "customer_id":5`,
      row: `event_ts=${AT} receipt_id_ext=null order_id_ext=O1 payment_method=PAYPAL transaction_id=X1
        status=APPROVED amount=12.30 amount_cents=1230 processing_time_ms=0 decline_reason=null
        store_id=null customer_id=5`,
    },
    {
      type: 'payment_processed',
      payload: `"receipt_id":"R1", "payment_method":"CHECK", "amount":8, "amount_cents":800,
        "transaction_id":"X2", "processing_time":"2025-03-02T09:59:00Z", "processing_time_ms":90,
        "customer_id":6, "status":"DECLINED", "decline_reason":"CARD_EXPIRED", "store_id":3`,
      row: `event_ts=${AT} receipt_id_ext=R1 order_id_ext=null payment_method=CHECK transaction_id=X2
        status=DECLINED amount=8.00 amount_cents=800 processing_time_ms=90
        decline_reason=CARD_EXPIRED store_id=3 customer_id=6`,
    },
  ],
  fact_online_order_headers: [
    {
      type: 'online_order_created',
      payload: `"order_id":"O1", "customer_id":5, "fulfillment_mode":"BOPIS", "node_type":"STORE",
        "node_id":3, "item_count":1, "subtotal":4.35, "tax":0.285, "total":4.635,
        "tender_type":"PAYPAL"`,
      row: `event_ts=${AT} order_id_ext=O1 customer_id=5 subtotal_amount=4.35 tax_amount=0.29
        total_amount=4.64 subtotal_cents=435 tax_cents=29 total_cents=464 payment_method=PAYPAL
        completed_ts=null`,
    },
  ],
  fact_online_order_lines: [
    {
      type: 'online_order_picked',
      payload: `"order_id":"O1", "node_type":"STORE", "node_id":3, "fulfillment_mode":"BOPIS",
        "picked_time":"2025-03-02T07:00:00Z", "shipped_time":"2025-03-02T07:30:00Z"`,
      row: `order_id=O1 ${noLine} fulfillment_status=PICKED fulfillment_mode=BOPIS node_type=STORE
        node_id=3 picked_ts=2025-03-02T07:00:00Z shipped_ts=null delivered_ts=null`,
    },
    {
      type: 'online_order_shipped',
      payload: `"order_id":"O2", "node_type":"DC", "node_id":2, "fulfillment_mode":"SHIP_FROM_DC",
        "shipped_time":"2025-03-02T07:30:00Z"`,
      row: `order_id=O2 ${noLine} fulfillment_status=SHIPPED fulfillment_mode=SHIP_FROM_DC node_type=DC
        node_id=2 picked_ts=null shipped_ts=2025-03-02T07:30:00Z delivered_ts=null`,
    },
    {
      type: 'online_order_delivered',
      payload: `"order_id":"O3", "delivered_time":"2025-03-02T08:00:00Z"`,
      row: `order_id=O3 ${noLine} fulfillment_status=DELIVERED fulfillment_mode=null node_type=null
        node_id=null picked_ts=null shipped_ts=null delivered_ts=2025-03-02T08:00:00Z`,
    },
  ],
  fact_store_ops: [
    {
      type: 'store_opened',
      payload: `"store_id":3, "operation_time":"2025-03-02T08:00:00Z", "operation_type":"OPENED"`,
      row: `trace_id=T1 operation_time=2025-03-02T08:00:00Z store_id=3 operation_type=opened`,
    },
    {
      type: 'store_closed',
      payload: `"store_id":3, "operation_time":"2025-03-02T21:00:00Z", "operation_type":"shut"`,
      row: `trace_id=T1 operation_time=2025-03-02T21:00:00Z store_id=3 operation_type=closed`,
    },
  ],
};
