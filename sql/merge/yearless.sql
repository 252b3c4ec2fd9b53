-- Files that lose to data no newer than themselves only because they give no year.
SELECT a.file, count(DISTINCT a.entity)
FROM merged a
JOIN merged b ON a.entity = b.entity AND a.year IS NULL AND b.year IS NOT NULL
WHERE a.as_of >= b.as_of
GROUP BY ALL
ORDER BY ALL;
