description: Each order's risk of arriving late, and the features that add most to it.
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
    description: 1 if risk_score reaches the threshold or the order is overdue, else 0
  - name: top_factors
    description: The features that add most to this order's score, the largest first
  - name: model_version
    description: The version in models.shipment_lr that gave the score
  - name: is_overdue
    description: 1 if the order is undelivered and the as-of date is past its promised date, else 0
