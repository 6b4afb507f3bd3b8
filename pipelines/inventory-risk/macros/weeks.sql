-- A day of an ISO week, from 1 for Monday to 7 for Sunday. Null for a mistyped year or week.
CREATE MACRO day_of_week(iso_year, iso_week, nth) AS
  CASE WHEN iso_year BETWEEN 1900 AND 2999 AND iso_week BETWEEN 1 AND 53
    THEN add_days(iso_week_start(iso_year, iso_week), nth - 1) END;
