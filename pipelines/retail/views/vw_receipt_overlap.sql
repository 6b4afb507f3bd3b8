WITH receipts AS (
  -- A batch file may give its total as a decimal only.
  SELECT receipt_id_ext, _origin, coalesce(total_cents, cents(total)) AS total_cents
  FROM silver.fact_receipts
),
by_origin AS (
  SELECT
    receipt_id_ext,
    count(CASE WHEN _origin = 'batch' THEN 1 END) AS batch_rows,
    count(CASE WHEN _origin = 'stream' THEN 1 END) AS stream_rows,
    sum(CASE WHEN _origin = 'batch' THEN total_cents END) AS batch_total_cents,
    sum(CASE WHEN _origin = 'stream' THEN total_cents END) AS stream_total_cents
  FROM receipts
  GROUP BY receipt_id_ext
)
SELECT * FROM by_origin WHERE batch_rows > 0 AND stream_rows > 0
