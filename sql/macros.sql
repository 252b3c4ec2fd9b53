-- Macros for analysts. Names after a dollar sign are replaced, as in views.sql.

-- The ranking that stood at the end of a day. No rows if no version is that old.
CREATE MACRO ranking_at(on_day) AS TABLE
SELECT * FROM $history_rankings
WHERE version = (
    SELECT version FROM $versions
    WHERE as_of::DATE <= CAST(on_day AS DATE) AND (is_current OR NOT is_withdrawn)
    ORDER BY is_current DESC, as_of::DATE DESC, version DESC
    LIMIT 1
)
ORDER BY rank, name;

-- Two ranked alternatives side by side, named in any letter case. No row if either is not ranked.
CREATE MACRO head_to_head(first_name, second_name) AS TABLE
SELECT
    x.name AS a, y.name AS b, x.rank AS rank_a, y.rank AS rank_b,
    coalesce(ba.count, 0) AS chose_a,
    coalesce(ab.count, 0) AS chose_b,
    coalesce(ba.count, 0) / nullif(coalesce(ba.count, 0) + coalesce(ab.count, 0), 0) AS share_a,
    p.probability AS p_a_outranks_b
FROM $rankings x
JOIN $rankings y ON y.name <> x.name
LEFT JOIN $transitions ab ON ab.source = x.name AND ab.target = y.name
LEFT JOIN $transitions ba ON ba.source = y.name AND ba.target = x.name
LEFT JOIN $pairwise p ON p.name = x.name AND p.other = y.name
WHERE lower(x.name) = lower(first_name) AND lower(y.name) = lower(second_name);
