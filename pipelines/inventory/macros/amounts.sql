-- The type of every released quantity and amount. A total that does not fit fails the job.
CREATE MACRO two_places(figure) AS CAST(figure AS DECIMAL(18, 2));

-- The total of the transactions that go one way, IN or OUT.
CREATE MACRO total_moved(direction, figure) AS two_places(sum(CASE WHEN transaction_type = direction THEN figure ELSE 0 END));
