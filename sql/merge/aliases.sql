-- Per alias the newest as_of wins. The keys are the form in which names are compared.
CREATE TABLE winners AS
SELECT *, alias_key AS subject, alias AS about, name_key AS claim
FROM staged
QUALIFY rank() OVER (PARTITION BY alias_key ORDER BY as_of DESC) = 1;
