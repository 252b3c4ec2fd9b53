-- Appended rows that a newer file with no years may already include.
SELECT a.snapshot, max(n.snapshot), count(DISTINCT item)
FROM newest a JOIN newest n USING (item)
WHERE a.batch IS NOT NULL AND a.year IS NOT NULL
    AND n.batch IS NULL AND NOT n.has_years AND n.as_of > a.as_of
GROUP BY ALL
ORDER BY ALL;
