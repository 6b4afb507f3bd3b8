description: One row for each trained version of the late-shipment model.
sql: SELECT * FROM features.shipment_features
feature_transformers:
  - name: TrainLogisticRegression
    params:
      label: late_flag
      numeric: [days_to_ship, days_promised, carrier_otp_rate_90d, base_transit_days]
      categorical: [region, carrier, ship_weekday]
      order_by: [order_date, order_id]
      holdout: 0.2
      splits: 4
      baseline: days_to_ship - days_promised # The rule that the model has to beat.
      threshold_for: f1 # Or, to catch four in five late orders: { recall: 0.8 }
output_sink:
  config: { mode: append }
