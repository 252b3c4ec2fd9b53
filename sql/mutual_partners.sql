-- Pairs in which each gains by sending more to the other.
SELECT
    x.version, x.source AS a, x.target AS b,
    x.source_elasticity + y.target_elasticity AS a_elasticity,
    x.target_elasticity + y.source_elasticity AS b_elasticity
FROM $partners x
JOIN $partners y ON y.source = x.target AND y.target = x.source
WHERE x.is_partner AND y.is_partner AND x.source < x.target
