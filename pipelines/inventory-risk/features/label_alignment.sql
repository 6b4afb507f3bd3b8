-- A long run is labelled from its first week, when its streak is still 1.
-- So aligned_share is 1 on correct data, and streak_share is always less.
WITH labelled AS (
  SELECT 'understock' AS label, deficit_run_weeks AS run_weeks, consecutive_deficit_weeks AS streak
  FROM features.stock_runs
  WHERE is_understock(stock_status_warning)
  UNION ALL
  SELECT 'overstock', excess_run_weeks, consecutive_excess_weeks
  FROM features.stock_runs
  WHERE is_overstock(stock_status_warning)
)
SELECT
  label,
  count(*) AS labelled_weeks,
  count(CASE WHEN run_weeks >= var('labelled_run_weeks') THEN 1 END) / count(*) AS aligned_share,
  count(CASE WHEN streak >= var('labelled_run_weeks') THEN 1 END) / count(*) AS streak_share
FROM labelled
GROUP BY label
