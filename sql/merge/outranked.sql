-- The snapshots that lost rows for how they are laid out, with a snapshot that counts instead.
WITH lost AS (
    SELECT 'year' AS reason, snapshot, item, NULL AS year, sum(amount) AS amount
    FROM by_year WHERE is_lost GROUP BY ALL
    UNION ALL
    SELECT 'division', snapshot, item, year, sum(amount) FROM by_division WHERE is_lost GROUP BY ALL
),
instead AS (
    SELECT
        reason, lost.snapshot, item, lost.year, lost.amount,
        max(n.snapshot) AS rival, sum(n.amount) AS rival_amount
    FROM lost JOIN newest n USING (item)
    WHERE reason = 'year' OR n.year IS NOT DISTINCT FROM lost.year
    GROUP BY ALL
)
SELECT
    reason, snapshot, max(rival), count(DISTINCT item),
    round(sum(amount), 3), round(sum(rival_amount), 3)
FROM instead
GROUP BY ALL
ORDER BY ALL;
