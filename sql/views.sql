-- Views and macros for analysts. The catalog has made `movers` from movers.sql by now.

COMMENT ON VIEW movers IS 'The current version against the one before it, biggest moves first.';
COMMENT ON COLUMN movers.name IS 'The name.';
COMMENT ON COLUMN movers.move IS 'up, down, same, came or went.';
COMMENT ON COLUMN movers.rank IS 'Its rank now.';
COMMENT ON COLUMN movers.rank_before IS 'Its rank before.';
COMMENT ON COLUMN movers.rank_change IS 'Places gained.';
COMMENT ON COLUMN movers.score IS 'Its score now.';
COMMENT ON COLUMN movers.score_before IS 'Its score before.';
COMMENT ON COLUMN movers.score_change IS 'The relative change in its score, among those ranked in both.';
COMMENT ON COLUMN movers.beyond_noise IS 'Whether that change exceeds the 95% noise of the two versions.';

CREATE VIEW mutual_partners AS
SELECT
    x.version, x.source AS a, x.target AS b,
    x.source_elasticity + y.target_elasticity AS a_elasticity,
    x.target_elasticity + y.source_elasticity AS b_elasticity
FROM partners x
JOIN partners y ON y.source = x.target AND y.target = x.source
WHERE x.is_partner AND y.is_partner AND x.source < x.target;

COMMENT ON VIEW mutual_partners IS 'Pairs in which each gains by sending more to the other.';
COMMENT ON COLUMN mutual_partners.version IS 'The current version.';
COMMENT ON COLUMN mutual_partners.a IS 'The first by name.';
COMMENT ON COLUMN mutual_partners.b IS 'The second by name.';
COMMENT ON COLUMN mutual_partners.a_elasticity IS 'The percent change in the score of a if both flows rise 1%.';
COMMENT ON COLUMN mutual_partners.b_elasticity IS 'The percent change in the score of b.';

CREATE VIEW three_way_partners AS
SELECT x.version, x.a, x.b, y.b AS c
FROM mutual_partners x
JOIN mutual_partners y ON y.a = x.b
JOIN mutual_partners z ON z.a = x.a AND z.b = y.b;

COMMENT ON VIEW three_way_partners IS 'Threes in which every pair is a mutual partnership.';
COMMENT ON COLUMN three_way_partners.version IS 'The current version.';
COMMENT ON COLUMN three_way_partners.a IS 'The first by name.';
COMMENT ON COLUMN three_way_partners.b IS 'The second by name.';
COMMENT ON COLUMN three_way_partners.c IS 'The third by name.';

-- The ranking that stood at the end of a day. No rows if no version is that old.
CREATE MACRO ranking_at(on_day) AS TABLE
SELECT * FROM history.rankings
WHERE version = (
    SELECT version FROM versions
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
FROM rankings x
JOIN rankings y ON y.name <> x.name
LEFT JOIN transitions ab ON ab.source = x.name AND ab.target = y.name
LEFT JOIN transitions ba ON ba.source = y.name AND ba.target = x.name
LEFT JOIN pairwise p ON p.name = x.name AND p.other = y.name
WHERE lower(x.name) = lower(first_name) AND lower(y.name) = lower(second_name);
