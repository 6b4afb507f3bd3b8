-- 1 for a delivery after the promised day, 0 for one on it or before, and null until there is one.
CREATE MACRO delivered_late(delivered_on, promised_on) AS CAST(delivered_on > promised_on AS INTEGER);
