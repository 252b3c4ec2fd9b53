-- The tables of a ranking, each column with its type and comment. footvote/core/schema.py reads this
-- file line by line: a table's comment is the line above it, and a column's comment ends its line.

-- One row for each ranked alternative (a college, journal, team, exporter or candidate).
CREATE TABLE rankings (
    version INTEGER,          -- The version that this row belongs to.
    rank INTEGER,             -- 1 is best. Equal scores share a rank.
    name VARCHAR,             -- The name, as the admissions data spells it.
    score DOUBLE,             -- The share of all authority. Scores sum to 1.
    score_low DOUBLE,         -- The bottom of the score's 95% interval. NULL without intervals.
    score_high DOUBLE,        -- The top of that interval.
    score_mean DOUBLE,        -- The mean score over the draws.
    score_median DOUBLE,      -- The median score over the draws.
    rank_low INTEGER,         -- The best rank of its 95% range.
    rank_high INTEGER,        -- The worst rank of its 95% range.
    stay DOUBLE,              -- The diagonal of P. For a college, its yield.
    wins DOUBLE,              -- Observed wins over other ranked alternatives, before scaling for size, with any weights.
    losses DOUBLE,            -- Observed losses to other ranked alternatives, likewise.
    flags VARCHAR,            -- Reasons for caution, comma-separated: hub, thin, fragile, unbeaten, assumed_loss. Empty if none.
    joint_rank_low INTEGER,   -- The best rank of a range that holds for all rows at once in at least 95% of surveys.
    joint_rank_high INTEGER,  -- The worst rank of that range.
    tier INTEGER,             -- 1 upward. No member of a tier outranks another in 97.5% of draws. A tier's edge is not a gap: neighbours across it may be as close as any.
    p_first DOUBLE,           -- The share of draws in which it ranks first.
    p_top10 DOUBLE,           -- The share of draws in which it ranks in the top ten.
    id VARCHAR,               -- Its id in the admissions data or the directory, if it has one.
    effective_wins DOUBLE     -- How many equally weighty wins its score rests on. NULL if the data is no sample.
);

-- Everyone who appears in the preference data and is not ranked.
CREATE TABLE unranked (
    version INTEGER,  -- The version that this row belongs to.
    name VARCHAR,     -- The name.
    reason VARCHAR,   -- A code, such as no_admissions, no_declines, too_few, never_chosen or disconnected.
    detail VARCHAR    -- The reason in words, with the cure where there is one.
);

-- The positive cells of P, the diagonal included.
CREATE TABLE transitions (
    version INTEGER,    -- The version that this row belongs to.
    source VARCHAR,     -- The row of P: the one that was declined.
    target VARCHAR,     -- The column of P: the one that was chosen.
    count DOUBLE,       -- Observations before scaling; 0 for a flow that is only assumed or pooled. On the diagonal, those who stayed.
    probability DOUBLE  -- P[source, target].
);

-- The chance that one alternative outranks another. A long list has near neighbours only.
CREATE TABLE pairwise (
    version INTEGER,    -- The version that this row belongs to.
    name VARCHAR,       -- One alternative.
    other VARCHAR,      -- The other.
    probability DOUBLE  -- The share of draws in which name scores above other.
);

-- What a higher stay (for a college, its yield) is worth.
CREATE TABLE sensitivities (
    version INTEGER,         -- The version that this row belongs to.
    name VARCHAR,            -- The alternative whose stay rises.
    own_elasticity DOUBLE,   -- The percent change in its own score for 1% more stay.
    cross_elasticity DOUBLE  -- The percent change in every other score. If the list leaks, their average.
);

-- What 1% more flow from source to target does to both scores.
CREATE TABLE partners (
    version INTEGER,           -- The version that this row belongs to.
    source VARCHAR,            -- The row of P that changes; its other outflows shrink in proportion.
    target VARCHAR,            -- The alternative that receives more.
    source_elasticity DOUBLE,  -- The percent change in the score of the source.
    target_elasticity DOUBLE,  -- The percent change in the score of the target.
    is_partner BOOLEAN         -- Whether the source gains too. All three are NULL for its only outflow.
);

-- The same alternatives ranked by other methods.
CREATE TABLE baselines (
    version INTEGER,  -- The version that this row belongs to.
    name VARCHAR,     -- The name.
    method VARCHAR,   -- yield, pagerank, bradley_terry or weighted.
    score DOUBLE,     -- The score on that method's own scale. Higher is better.
    rank INTEGER      -- The rank by that method.
);

-- Under the pooled estimator, how each covariate goes with being chosen. An association, not an effect.
CREATE TABLE coefficients (
    version INTEGER,    -- The version that this row belongs to.
    covariate VARCHAR,  -- The attribute.
    estimate DOUBLE,    -- The change in the log odds of being chosen for one unit more of it.
    std_error DOUBLE,   -- Its standard error.
    low DOUBLE,         -- The bottom of its 95% interval.
    high DOUBLE         -- The top of that interval.
);

-- A ranking for each value of each column named by --by. Scores sum to 1 within a segment.
CREATE TABLE segments (
    version INTEGER,    -- The version that this row belongs to.
    dimension VARCHAR,  -- The column, such as region or year.
    segment VARCHAR,    -- Its value.
    LIKE rankings
);

-- The segments that could not be ranked, and whoever is left out of a ranking beside the overall one.
CREATE TABLE left_out (
    version INTEGER,    -- The version that this row belongs to.
    ranking VARCHAR,    -- segments, selectivity or applicants.
    dimension VARCHAR,  -- For a segment, its column.
    segment VARCHAR,    -- For a segment, its value.
    name VARCHAR,       -- Who is left out. NULL if the whole segment is.
    reason VARCHAR,     -- A code, as in unranked.
    detail VARCHAR      -- The reason in words.
);

-- Colleges by how hard they are to enter. A win is rejecting a student whom another admitted; stay is the rejection rate.
CREATE TABLE selectivity (
    LIKE rankings
);

-- Types of applicant (--applicant-type) by how they fare against each other for seats. stay is the admission rate.
CREATE TABLE applicants (
    LIKE rankings
);

-- What the run assumed, and what it warns about.
CREATE TABLE notes (
    version INTEGER,   -- The version that this row belongs to.
    position INTEGER,  -- The order in which the run gave its notes.
    level VARCHAR,     -- info or warning.
    text VARCHAR,      -- The note.
    topic VARCHAR      -- What it is about, such as hub or baseline. Often NULL.
);
