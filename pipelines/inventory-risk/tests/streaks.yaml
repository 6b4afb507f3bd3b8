- name: a streak starts again at 1 after a break, and a run is labelled from its first week
  as_of: 2025-03-03
  given:
    silver.stock_status_v2:
      - { year: 2025, week_num: 1, stock_condition: deficit }
      - { year: 2025, week_num: 2, stock_condition: deficit }
      - { year: 2025, week_num: 3, stock_condition: in-stock }
      - { year: 2025, week_num: 4, stock_condition: deficit, stock_status_warning: understock_instance_1 }
      - { year: 2025, week_num: 5, stock_condition: deficit, stock_status_warning: understock_instance_1 }
      - { year: 2025, week_num: 6, stock_condition: deficit, stock_status_warning: understock_instance_1 }
      - { year: 2025, week_num: 7, stock_condition: deficit, stock_status_warning: understock_instance_1 }
      - { year: 2025, week_num: 8, stock_condition: excess }
  expect:
    features.ml_features:
      - { week_num: 1, consecutive_deficit_weeks: 1, consecutive_excess_weeks: 0 }
      - { week_num: 2, consecutive_deficit_weeks: 2, consecutive_excess_weeks: 0 }
      - { week_num: 3, consecutive_deficit_weeks: 0, consecutive_excess_weeks: 0 }
      - { week_num: 4, consecutive_deficit_weeks: 1, consecutive_excess_weeks: 0 }
      - { week_num: 5, consecutive_deficit_weeks: 2, consecutive_excess_weeks: 0 }
      - { week_num: 6, consecutive_deficit_weeks: 3, consecutive_excess_weeks: 0 }
      - { week_num: 7, consecutive_deficit_weeks: 4, consecutive_excess_weeks: 0 }
      - { week_num: 8, consecutive_deficit_weeks: 0, consecutive_excess_weeks: 1 }
    views.vw_sign_off:
      - { criterion: Source tables with rows, measured: 1, passed: false }
      - { criterion: Stock rows that fit the schema, measured: 100, passed: true }
      - { criterion: Data freshness, measured: 8, passed: false }
      - { criterion: Feature null rate, measured: 0, passed: true }
      - { criterion: Feature range compliance, measured: 100, passed: true }
      - { criterion: Label alignment (understock), measured: 100, measured_by_streak: 25, passed: true }
      - { criterion: Label alignment (overstock), measured: null, passed: false }
      - { criterion: Feature store rows, measured: 8, passed: true }

- name: a streak runs across New Year and through week 53, and a missing week ends it
  given:
    silver.stock_status_v2:
      - { product_id: new-year, year: 2025, week_num: 52, stock_condition: excess }
      - { product_id: new-year, year: 2026, week_num: 1, stock_condition: excess }
      - { product_id: with-53, year: 2026, week_num: 52, stock_condition: excess }
      - { product_id: with-53, year: 2026, week_num: 53, stock_condition: excess }
      - { product_id: with-53, year: 2027, week_num: 1, stock_condition: excess }
      - { product_id: without-53, year: 2026, week_num: 52, stock_condition: excess }
      - { product_id: without-53, year: 2027, week_num: 1, stock_condition: excess }
      - { product_id: gap, location_id: A, year: 2026, week_num: 10, stock_condition: excess }
      - { product_id: gap, location_id: B, year: 2026, week_num: 11, stock_condition: excess }
      - { product_id: gap, location_id: A, year: 2026, week_num: 12, stock_condition: excess }
  expect:
    features.ml_features:
      - { product_id: new-year, week_num: 52, consecutive_excess_weeks: 1 }
      - { product_id: new-year, week_num: 1, consecutive_excess_weeks: 2 }
      - { product_id: with-53, week_num: 52, consecutive_excess_weeks: 1 }
      - { product_id: with-53, week_num: 53, consecutive_excess_weeks: 2 }
      - { product_id: with-53, week_num: 1, consecutive_excess_weeks: 3 }
      - { product_id: without-53, week_num: 52, consecutive_excess_weeks: 1 }
      - { product_id: without-53, week_num: 1, consecutive_excess_weeks: 1 }
      - { product_id: gap, week_num: 10, consecutive_excess_weeks: 1 }
      - { product_id: gap, week_num: 11, consecutive_excess_weeks: 1 }
      - { product_id: gap, week_num: 12, consecutive_excess_weeks: 1 }

- name: streaks are capped at 52
  given:
    features.stock_runs:
      - { product_id: short, consecutive_deficit_weeks: 53, consecutive_excess_weeks: 0 }
      - { product_id: over, consecutive_deficit_weeks: 0, consecutive_excess_weeks: 60 }
  expect:
    features.ml_features:
      - { product_id: short, consecutive_deficit_weeks: 52, consecutive_excess_weeks: 0 }
      - { product_id: over, consecutive_deficit_weeks: 0, consecutive_excess_weeks: 52 }

- name: a week 53 is quarantined in a year that has none
  given:
    stock_status_v2:
      - { product_id: P, location_id: L, year: 2025, week_num: 53 }
      - { product_id: P, location_id: L, year: 2026, week_num: 53 }
  expect:
    silver.stock_status_v2: [{ year: 2026 }]
    quarantine.stock_status_v2: [{ year: 2025, _reason: "failed check: year and week_num are an ISO week" }]
