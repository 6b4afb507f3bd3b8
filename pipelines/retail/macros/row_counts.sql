-- A fact's rows, those of them that were streamed, and the newest of those.
CREATE MACRO row_counts(fact) AS TABLE
SELECT count(*) AS all_rows, count(_event_time) AS stream_rows, max(_event_time) AS latest_event
FROM query_table(fact);
