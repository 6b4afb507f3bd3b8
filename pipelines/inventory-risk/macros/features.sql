-- Null unless the divisor is positive.
CREATE MACRO ratio(dividend, divisor) AS CASE WHEN divisor > 0 THEN dividend / divisor END;

-- 0 where the condition is unknown.
CREATE MACRO flag(condition) AS CASE WHEN condition THEN 1 ELSE 0 END;

CREATE MACRO is_understock(warning) AS warning LIKE '%understock%';
CREATE MACRO is_overstock(warning) AS warning LIKE '%overstock%';
