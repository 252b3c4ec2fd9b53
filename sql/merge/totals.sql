-- Files of one source and date give each pair once. An appended file adds to them.
-- `cells` is `staged` with the pair as first_name and second_name, and its figures as claim.
CREATE VIEW winners AS
SELECT
    * EXCLUDE (first_name, second_name),
    (source, as_of, CASE WHEN is_append THEN snapshot ELSE 0 END, first_name, second_name) AS subject,
    first_name || ' to ' || second_name AS about
FROM cells;
