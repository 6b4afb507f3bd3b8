- name: a customer has a period for each move, also back to an earlier region
  given:
    silver.orders_clean:
      - { order_id: A, customer_id: C, order_date: 2025-01-01, region: East }
      - { order_id: B, customer_id: C, order_date: 2025-01-09, region: East }
      - { order_id: C, customer_id: C, order_date: 2025-02-01, region: West }
      - { order_id: D, customer_id: C, order_date: 2025-03-01, region: East }
  expect:
    gold.dim_customer:
      - { region: East, order_count: 2, _valid_from: 2025-01-01, _valid_to: 2025-02-01, _is_current: false }
      - { region: West, order_count: 3, _valid_from: 2025-02-01, _valid_to: 2025-03-01, _is_current: false }
      - { region: East, order_count: 4, first_order_date: 2025-01-01, _valid_to: null, _is_current: true }
