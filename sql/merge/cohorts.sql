-- Years and segments add up, so a row gives way only to rows that may hold the same students.
-- `items` is `staged` with an `item` (a source's pair, or a college) and the `amount` of each row.
-- An appended row has a `batch`: it replaces nothing, and gives way only to newer rows.

-- First, rows with a year outrank those of a file with none.
CREATE TABLE by_year AS
SELECT
    items.*,
    year IS NULL AND NOT has_years AND coalesce(batch IS NULL AND dated IS NOT NULL OR as_of < dated, false)
        AS is_lost
FROM items
LEFT JOIN (
    SELECT item, max(as_of) AS dated FROM items WHERE year IS NOT NULL AND batch IS NULL GROUP BY ALL
) USING (item);

-- Then the newest file says how a year is divided, or of one date the file that divides it most.
-- Rows divided by other columns overlap with its rows.
CREATE TABLE by_division AS
SELECT
    * EXCLUDE (is_lost),
    coalesce(
        division <> arg_max(division, (as_of, len(division), division)) FILTER (batch IS NULL) OVER cohort
            AND (batch IS NULL OR as_of < max(as_of) FILTER (batch IS NULL) OVER cohort),
        false
    ) AS is_lost
FROM by_year
WHERE NOT by_year.is_lost
WINDOW cohort AS (PARTITION BY item, year);

-- Last, the newest wins in each segment. It replaces both directions of a pair.
CREATE TABLE newest AS
SELECT * EXCLUDE (is_lost)
FROM by_division
WHERE NOT is_lost
QUALIFY as_of >= coalesce(
    max(as_of) FILTER (batch IS NULL) OVER (PARTITION BY item, year, extras), '-infinity'
);
