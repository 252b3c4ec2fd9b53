-- Views for analysts. A name after a dollar sign is replaced by a query of the Parquet files: in an
-- attached database, a plain name may be taken for a table of the analyst's own.

CREATE VIEW movers AS FROM $movers;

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
COMMENT ON COLUMN movers.name_before IS 'Its name before, if it has been renamed. Rows are matched by id, then by name.';

CREATE VIEW mutual_partners AS FROM $mutual_partners;

COMMENT ON VIEW mutual_partners IS 'Pairs in which each gains by sending more to the other.';
COMMENT ON COLUMN mutual_partners.version IS 'The current version.';
COMMENT ON COLUMN mutual_partners.a IS 'The first by name.';
COMMENT ON COLUMN mutual_partners.b IS 'The second by name.';
COMMENT ON COLUMN mutual_partners.a_elasticity IS 'The percent change in the score of a if both flows rise 1%.';
COMMENT ON COLUMN mutual_partners.b_elasticity IS 'The percent change in the score of b.';

CREATE VIEW three_way_partners AS
SELECT x.version, x.a, x.b, y.b AS c
FROM $mutual_partners x
JOIN $mutual_partners y ON y.a = x.b
JOIN $mutual_partners z ON z.a = x.a AND z.b = y.b;

COMMENT ON VIEW three_way_partners IS 'Threes in which every pair is a mutual partnership.';
COMMENT ON COLUMN three_way_partners.version IS 'The current version.';
COMMENT ON COLUMN three_way_partners.a IS 'The first by name.';
COMMENT ON COLUMN three_way_partners.b IS 'The second by name.';
COMMENT ON COLUMN three_way_partners.c IS 'The third by name.';
