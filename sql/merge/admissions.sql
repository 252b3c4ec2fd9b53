-- Per college the newest year wins, then the newest as_of, whatever the source. Files of one date
-- must agree on every year that they share, so all years stay until that is checked.
CREATE TABLE winners AS
SELECT
    staged.*,
    entity,
    entity || ' ' || coalesce(year::VARCHAR, '') AS subject,
    coalesce(staged.college, staged.id) || coalesce(' in ' || year, '') AS about,
    printf('%.15g admitted, %.15g enrolled', admitted, enrolled) AS claim
FROM staged
JOIN entities e
    ON e.college IS NOT DISTINCT FROM staged.college AND e.id IS NOT DISTINCT FROM staged.id
QUALIFY rank() OVER (PARTITION BY entity, year ORDER BY as_of DESC) = 1;
