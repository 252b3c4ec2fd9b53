-- Every published column, with its type and comment. footvote/schema.py reads this file line by
-- line: a table's comment is the line above it, and a column's comment ends its line.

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
    wins DOUBLE,              -- Observed wins over other ranked alternatives, before scaling.
    losses DOUBLE,            -- Observed losses to other ranked alternatives, before scaling.
    flags VARCHAR,            -- Reasons for caution, comma-separated: thin, unbeaten. Empty if none.
    joint_rank_low INTEGER,   -- The best rank of a range meant to hold for all rows at once (nominally 95%).
    joint_rank_high INTEGER,  -- The worst rank of that range.
    tier INTEGER,             -- 1 upward. No member of a tier outranks another in 97.5% of draws.
    p_first DOUBLE,           -- The share of draws in which it ranks first.
    p_top10 DOUBLE,           -- The share of draws in which it ranks in the top ten.
    id VARCHAR                -- Its id in the admissions data or the directory, if it has one.
);

-- Everyone who appears in the preference data and is not ranked.
CREATE TABLE unranked (
    version INTEGER,  -- The version that this row belongs to.
    name VARCHAR,     -- The name.
    reason VARCHAR,   -- A code, such as no_admissions, no_declines, never_chosen or disconnected.
    detail VARCHAR    -- The reason in words, with the cure where there is one.
);

-- The positive cells of P, the diagonal included.
CREATE TABLE transitions (
    version INTEGER,    -- The version that this row belongs to.
    source VARCHAR,     -- The row of P: the one that was declined.
    target VARCHAR,     -- The column of P: the one that was chosen.
    count DOUBLE,       -- Observations before scaling. On the diagonal, those who stayed.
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

-- What the run assumed, and what it warns about.
CREATE TABLE notes (
    version INTEGER,   -- The version that this row belongs to.
    position INTEGER,  -- The order in which the run gave its notes.
    level VARCHAR,     -- info or warning.
    text VARCHAR       -- The note.
);

-- One row for each version.
CREATE TABLE versions (
    version INTEGER,          -- 1 upward. A number is never used twice.
    is_current BOOLEAN,       -- Whether rankings shows this version.
    created_at TIMESTAMP,     -- When it was published, in UTC.
    as_of TIMESTAMP,          -- The date of its newest data, or the date of a backfill, in UTC.
    fingerprint VARCHAR,      -- A hash of the merged inputs, the settings and the method.
    settings JSON,            -- The settings that made it.
    code_version VARCHAR,     -- The release of footvote that made it.
    flow_run_id VARCHAR,      -- The Prefect flow run that made it.
    run INTEGER,              -- The run that made it, as in checks.
    is_backfill BOOLEAN,      -- Whether a backfill made it.
    is_withdrawn BOOLEAN,     -- Whether it was rolled back, or rests on a retracted snapshot.
    field VARCHAR,            -- What is ranked: colleges, matrix, citations, trade, games or ballots.
    ranked INTEGER,           -- How many alternatives it ranks.
    second_eigenvalue DOUBLE  -- The modulus of P's second eigenvalue. Near 1, the market is barely knit.
);

-- One row for each file that came in, rejected ones included.
CREATE TABLE snapshots (
    snapshot INTEGER,       -- 1 upward.
    file VARCHAR,           -- The name of the file.
    kind VARCHAR,           -- The kind of data. NULL if the file could not be read.
    source VARCHAR,         -- Who supplied it. Preferences from different sources add up.
    as_of TIMESTAMP,        -- The date of its data, in UTC. The newest wins.
    content_hash VARCHAR,   -- The SHA-256 of the file.
    row_count BIGINT,       -- The rows kept.
    is_append BOOLEAN,      -- Whether it adds to the snapshot before instead of replacing it.
    status VARCHAR,         -- active, rejected, retracted, or replaced by a new reading of the same file.
    detail VARCHAR,         -- Why it was rejected.
    ingested_at TIMESTAMP,  -- When it came in, in UTC.
    run INTEGER             -- The run that brought it in, as in checks.
);

-- The snapshots that each version rests on.
CREATE TABLE version_snapshots (
    version INTEGER,  -- The version.
    snapshot INTEGER  -- A snapshot with at least one row in its merged inputs.
);

-- What each expectation and each audit found.
CREATE TABLE checks (
    run INTEGER,              -- The run, 1 upward.
    snapshot INTEGER,         -- The snapshot checked. NULL for checks of the run as a whole.
    suite VARCHAR,            -- The kind of the snapshot, or changes, or audit.
    expectation VARCHAR,      -- The name of the expectation.
    column_name VARCHAR,      -- The column or measure checked.
    description VARCHAR,      -- The rule in words.
    passed BOOLEAN,           -- Whether the rule held.
    severity VARCHAR,         -- What a failure means: block, warn, or accepted by the user.
    unexpected_count BIGINT,  -- How many rows broke the rule.
    observed VARCHAR,         -- The value seen.
    result JSON               -- The full result from Great Expectations.
);

-- The rankings of saved what-if scenarios.
CREATE TABLE scenarios (
    scenario VARCHAR,      -- The name given to --save.
    version INTEGER,       -- The version that it starts from.
    created_at TIMESTAMP,  -- When it was saved, in UTC.
    changes JSON,          -- What it changes.
    name VARCHAR,          -- The alternative.
    rank INTEGER,          -- Its rank in the scenario. NULL if it is not ranked there.
    score DOUBLE,          -- Its score in the scenario.
    score_low DOUBLE,      -- The bottom of its 95% interval.
    score_high DOUBLE,     -- The top of that interval.
    rank_before INTEGER,   -- Its rank in the version.
    score_before DOUBLE    -- Its score in the version.
);

-- How each spelling in the preference data was matched.
CREATE TABLE names (
    spelling VARCHAR,    -- The name or id as a file gave it.
    name VARCHAR,        -- The name that the tables use.
    id VARCHAR,          -- Its id, if it has one.
    matched_by VARCHAR,  -- name, id, alias, none or ambiguous.
    detail VARCHAR       -- For an ambiguous name, the ids that it could be.
);
