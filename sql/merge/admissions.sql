-- Files of one date must agree on every year and segment that they share, whatever their source.
CREATE TABLE winners AS
SELECT
    *,
    (entity, year, extras) AS subject,
    coalesce(college, id) || coalesce(' in ' || year, '') AS about,
    printf('%.15g admitted, %.15g enrolled', admitted, enrolled) AS claim
FROM newest;
