-- Rows that agree count once.
CREATE TABLE merged AS
SELECT * EXCLUDE (subject, about, claim)
FROM winners
QUALIFY row_number() OVER (PARTITION BY subject ORDER BY snapshot, line) = 1;
