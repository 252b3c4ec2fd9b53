-- The warehouse's own records, each column with its type and comment. footvote/core/schema.py reads this
-- file line by line: a table's comment is the line above it, and a column's comment ends its line.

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
    second_eigenvalue DOUBLE, -- The modulus of P's second eigenvalue. Near 1, the market is barely knit.
    method INTEGER,           -- Rises with each release that gives other numbers for the same inputs and settings.
    is_purged BOOLEAN         -- Whether it rests on a purged snapshot, and so cannot be recomputed.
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
    status VARCHAR,         -- active, rejected, retracted, purged, or replaced by a new reading of the same file.
    detail VARCHAR,         -- Why it was rejected.
    ingested_at TIMESTAMP,  -- When it came in, in UTC.
    run INTEGER,            -- The run that brought it in, as in checks.
    origin VARCHAR,         -- The path or URL that it was read from, without credentials.
    saved_over INTEGER      -- For a file saved over itself, the first snapshot of that file.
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
    matched_by VARCHAR,  -- name, id, alias, former_name, none or ambiguous.
    detail VARCHAR       -- For an ambiguous name, the ids that it could be; or which figure is not reported.
);
