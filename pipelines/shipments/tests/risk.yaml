- name: an undelivered order is overdue from the day after its promise, and flagged whatever its score
  as_of: 2025-03-10
  given:
    gold.fact_shipments:
      - { order_id: overdue, promised_ship_date: 2025-03-09 }
      - { order_id: due-today, promised_ship_date: 2025-03-10 }
      - { order_id: delivered, promised_ship_date: 2025-03-01, delivery_date: 2025-03-01 }
      - { order_id: no-promise }
    gold.shipment_scores:
      - { order_id: overdue, risk_score: 0.01, reaches_threshold: 0 }
      - { order_id: due-today, risk_score: 0.9, reaches_threshold: 1 }
      - { order_id: delivered, risk_score: 0.01, reaches_threshold: 0 }
      - { order_id: no-promise, risk_score: 0.01, reaches_threshold: 0 }
  expect:
    views.vw_shipment_risk:
      - { order_id: overdue, is_overdue: 1, predicted_late_flag: 1, risk_score: 0.01 }
      - { order_id: due-today, is_overdue: 0, predicted_late_flag: 1 }
      - { order_id: delivered, is_overdue: 0, predicted_late_flag: 0 }
      - { order_id: no-promise, is_overdue: 0, predicted_late_flag: 0 }
