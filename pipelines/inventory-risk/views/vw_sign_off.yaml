description: What must hold before the features are used to train a model.
columns:
  - name: place
    description: The order in which to read the criteria
  - name: criterion
    description: What is judged
  - name: threshold
    description: What it must be
  - name: measured
    description: What it is, in the threshold's unit. Null if there is nothing to measure
  - name: passed
    description: Whether the measured value meets the threshold. False if there is none
  - name: measured_by_streak
    description: For an alignment, the percentage of labelled weeks whose streak has already reached labelled_run_weeks
