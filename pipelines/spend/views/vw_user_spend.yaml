description: Each card transaction with its user's spending, less those that were retracted.
columns:
  - name: feature_timestamp
    description: When these values became known
