description: How well the labels agree with the stock, with a row for each kind of label that occurs.
quality_checks:
  - type: custom
    name: "label alignment: enough of the labelled weeks lie in a long run"
    condition: aligned_share >= var('min_aligned_share')
  - { type: row_count, name: some week is labelled understock or overstock, min: 1, on_fail: warn }
