description: Features that tell which products and locations run short of stock, or hold too much, week by week.

vars:
  demand_spike_factor: 1.5 # Demand spikes when it exceeds last week's plan by this factor.
  long_lead_weeks: 3 # A lead time over this is long.
  labelled_run_weeks: 4 # A run of deficit or excess is labelled once it is this long.
  min_aligned_share: 0.9 # This share of the labelled weeks must lie in such a run.
