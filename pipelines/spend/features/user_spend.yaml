job_name: user_spend
description: Each card transaction, with its user's recent, monthly and food spending.
tags: { domain: payments }
input_source:
  name: card_transactions
  version: v1
feature_transformers:
  - name: UserSpendAggregator # user_30d_total_spend, user_30d_avg_spend
    params: { window_days: 30 }
  - name: UserMonthlyTransactionCounter # year_month, user_monthly_txn_count
    params: {}
  - name: UserCategoricalSpendAggregator # user_total_spend_food_and_drinks
    params: { target_category_value: food and drinks }
output_sink:
  sink_type: delta_table
  config:
    mode: merge
    key: [transaction_id]
columns:
  - name: user_30d_total_spend
    description: The user's amounts from 29 days before the transaction up to its own second
  - name: user_30d_avg_spend
    description: That total for each transaction with an amount
  - name: year_month
    description: The transaction's month, in UTC
  - name: user_monthly_txn_count
    description: The user's transactions in all of that month, later ones included
  - name: user_total_spend_food_and_drinks
    description: The user's total on food and drinks over all time, later transactions included
  - name: timestamp
    description: When the transaction was made
