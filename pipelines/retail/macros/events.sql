-- Exact, since an event's amounts are typed as decimals of two places.
CREATE MACRO cents(money) AS CAST(money * 100 AS BIGINT);

-- TRUCK_09 is truck 9. Null for an id that does not end in a number.
CREATE MACRO truck_number(id) AS TRY_CAST(regexp_extract(id, '[0-9]+$') AS BIGINT);

-- Where stock moved: in the place that the event says, else in the store if it names one.
CREATE MACRO moved_in(location_type, store_id) AS
  coalesce(location_type, CASE WHEN store_id IS NULL THEN 'DC' ELSE 'STORE' END);
