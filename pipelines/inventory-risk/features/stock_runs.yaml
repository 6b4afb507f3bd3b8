description: >
  The stock plan with its runs of deficit and excess. A run's full length looks ahead and gives the label away, so it
  serves to check the labels and is no feature.
input_source:
  name: stock_status_v2
feature_transformers:
  - name: WeeklyStreak
    params:
      series: [product_id, location_id]
      condition: stock_condition = 'deficit'
      output_col: consecutive_deficit_weeks
      run_length_col: deficit_run_weeks
  - name: WeeklyStreak
    params:
      series: [product_id, location_id]
      condition: stock_condition = 'excess'
      output_col: consecutive_excess_weeks
      run_length_col: excess_run_weeks
quality_checks:
  - { type: references, field: location_type, table: silver.location_kinds, on_fail: warn }
