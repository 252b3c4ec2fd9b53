-- How each alternative differs between two rankings, `earlier` and `later`.
-- Scores sum to 1, so a newcomer lowers them all: changes are measured among those in both.
-- The noise is that of two independent samples, which errs towards calling a move noise.
WITH joined AS (
    SELECT
        name,
        later.rank, earlier.rank AS rank_before,
        later.score, earlier.score AS score_before,
        sqrt(
            pow(ln(later.score_high / nullif(later.score_low, 0)), 2)
            + pow(ln(earlier.score_high / nullif(earlier.score_low, 0)), 2)
        ) / 2 AS noise
    FROM later FULL JOIN earlier USING (name)
),
shares AS (
    SELECT
        *,
        (score / sum(score) FILTER (WHERE score_before IS NOT NULL) OVER ())
        / (score_before / sum(score_before) FILTER (WHERE score IS NOT NULL) OVER ()) AS ratio
    FROM joined
)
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
    abs(ln(ratio)) > noise AS beyond_noise
FROM shares
ORDER BY abs(rank_change) DESC NULLS FIRST, abs(score_change) DESC, name
