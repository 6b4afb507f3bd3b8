/** What a model's `evaluation` column holds, as JSON. The console reads it too. */

/** How well one way of scoring did. A figure that would divide by zero is null. */
export interface Performance {
  auc: number | null;
  flagged: number;
  true_positives: number;
  precision: number | null;
  recall: number | null;
}

export interface TestedRows {
  rows: number;
  positives: number;
  base_rate: number;
  model: Performance;
  baseline?: Performance;
}

export interface Split extends TestedRows {
  /** The least and greatest value of the first `order_by` column among the tested rows. */
  from: string | null;
  to: string | null;
  training_rows: number;
}

export type ThresholdGoal = 'f1' | { recall: number };

export interface Evaluation {
  threshold_for: ThresholdGoal;
  /** Null if no tested row is positive. */
  threshold: number | null;
  baseline?: { sql: string; threshold: number | null };
  splits: Split[];
  /** Counts are summed. The AUC is the mean of the splits', since each split has a model of its own. */
  overall: TestedRows;
}
