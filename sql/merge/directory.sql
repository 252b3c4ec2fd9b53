-- Per id the newest year wins, then the newest as_of.
CREATE TABLE winners AS
SELECT *, id AS subject, id AS about, name AS claim
FROM staged
QUALIFY rank() OVER (PARTITION BY id ORDER BY file_year DESC NULLS LAST, as_of DESC) = 1;
