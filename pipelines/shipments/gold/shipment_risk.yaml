description: Each order's risk of arriving late, and the features that add most to it.
sql: SELECT *, as_of_date() AS as_of_date FROM features.shipment_features
feature_transformers:
  - name: ScoreLogisticRegression
    params:
      model: models.shipment_lr # Add `version: 3` to pin one.
      keep: [order_id, as_of_date]
      score_col: risk_score
      flag_col: predicted_late_flag
      factors_col: top_factors
      version_col: model_version
quality_checks:
  - { type: not_null, field: risk_score }
  - { type: range, field: risk_score, min: 0, max: 1 }
columns:
  - name: order_id
    description: The order
  - name: as_of_date
    description: The date of the run that scored the order
  - name: risk_score
    description: The model's probability that the order arrives late, from 0 to 1
  - name: predicted_late_flag
    description: 1 if risk_score reaches the threshold, else 0
  - name: top_factors
    description: The features that add most to this order's score, the largest first
  - name: model_version
    description: The version in models.shipment_lr that gave the score
