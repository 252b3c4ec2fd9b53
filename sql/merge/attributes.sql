-- Per college and attribute the newest year wins, then the newest as_of.
CREATE TABLE winners AS
SELECT
    *,
    entity || ' ' || attribute AS subject,
    attribute || ' of ' || coalesce(college, id) AS about,
    value::VARCHAR AS claim
FROM (
    SELECT staged.*, j.key AS attribute, j.value::DOUBLE AS value
    FROM staged, json_each(staged.attributes) j
)
QUALIFY rank() OVER (PARTITION BY entity, attribute ORDER BY year DESC NULLS LAST, as_of DESC) = 1;
