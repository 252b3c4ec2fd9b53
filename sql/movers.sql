-- How each alternative differs between two rankings, `earlier` and `later`.
-- Scores sum to 1, so a newcomer lowers them all: changes are measured among those in both.
-- The noise is that of two independent samples, which errs towards calling a move noise.
-- There is no WITH, since DuckDB 1.4 cannot read some views that a later release wrote with one.
SELECT
    name,
    CASE
        WHEN rank_before IS NULL THEN 'came'
        WHEN rank IS NULL THEN 'went'
        WHEN rank < rank_before THEN 'up'
        WHEN rank > rank_before THEN 'down'
        ELSE 'same'
    END AS move,
    rank, rank_before, rank_before - rank AS rank_change,
    score, score_before, ratio - 1 AS score_change,
    abs(ln(ratio)) > noise AS beyond_noise,
    name_before
FROM (
    SELECT
        coalesce(b.name, a.name) AS name,
        CASE WHEN a.name <> b.name THEN a.name END AS name_before,
        b.rank, a.rank AS rank_before,
        b.score, a.score AS score_before,
        (b.score / sum(b.score) FILTER (WHERE a.score IS NOT NULL) OVER ())
        / (a.score / sum(a.score) FILTER (WHERE b.score IS NOT NULL) OVER ()) AS ratio,
        sqrt(
            pow(ln(b.score_high / nullif(b.score_low, 0)), 2)
            + pow(ln(a.score_high / nullif(a.score_low, 0)), 2)
        ) / 2 AS noise
    -- An id that both rankings hold says who is who. The rest go by name.
    FROM (
        SELECT *, CASE WHEN id IN (SELECT id FROM $later) THEN 'id ' || id ELSE 'name ' || name END AS who
        FROM $earlier
    ) a
    FULL JOIN (
        SELECT *, CASE WHEN id IN (SELECT id FROM $earlier) THEN 'id ' || id ELSE 'name ' || name END AS who
        FROM $later
    ) b ON a.who = b.who
)
ORDER BY abs(rank_change) DESC NULLS FIRST, abs(score_change) DESC, name
