description: One row for each order, with its outcome and its risk.
