description: The features and the label for each product, location and ISO week.
columns:
  - name: feature_timestamp
    description: When these values became known
