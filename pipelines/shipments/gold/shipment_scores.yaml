description: What the model makes of each order.
sql: SELECT * FROM features.shipment_features
feature_transformers:
  - name: ScoreLogisticRegression
    params:
      model: models.shipment_lr # Add `version: 3` to pin one.
      keep: [order_id]
      score_col: risk_score
      flag_col: reaches_threshold
      threshold: model # The one that training chose. Or a number from 0 to 1.
      factors_col: top_factors
      version_col: model_version
