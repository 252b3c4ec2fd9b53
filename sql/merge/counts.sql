-- Each direction of a pair is given once for a year and a segment. An appended file adds to it.
CREATE VIEW winners AS
SELECT
    *,
    (source, batch, year, extras, declined, chosen) AS subject,
    'declining ' || declined || ' for ' || chosen || coalesce(' in ' || year, '') AS about,
    printf('%.15g', count) AS claim
FROM newest;
