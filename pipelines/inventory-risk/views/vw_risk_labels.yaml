description: How the weeks divide between the labels.
columns:
  - name: weeks
    description: The feature rows with this label
  - name: share
    description: Their share of all feature rows, from 0 to 1
