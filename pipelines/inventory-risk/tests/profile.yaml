- name: the profile counts missing cells and distinct weeks, and lists the location types
  given:
    silver.stock_status_v2:
      - { product_id: P, location_id: A, year: 2025, week_num: 1, location_type: RDC, safety_stock: 0 }
      - { product_id: P, location_id: B, year: 2025, week_num: 1, location_type: DC }
      - { product_id: P, location_id: B, year: 2026, week_num: 1, location_type: DC, safety_stock: -1 }
      - { product_id: P, year: 2026, week_num: 2 }
  expect:
    views.vw_stock_profile:
      - row_count: 4
        null_product_id: 0
        null_location_id: 1
        null_safety_stock: 2
        negative_safety_stock: 1
        distinct_weeks: 3
        location_types: DC, RDC
