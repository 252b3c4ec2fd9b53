-- Within a source the newest snapshot wins per pair: it replaces both directions.
CREATE TABLE winners AS
SELECT
    *,
    (source, declined, chosen) AS subject,
    'declining ' || declined || ' for ' || chosen AS about,
    printf('%.15g', count) AS claim
FROM staged
QUALIFY rank() OVER (
    PARTITION BY source, least(declined, chosen), greatest(declined, chosen) ORDER BY as_of DESC
) = 1;
