-- Per alias the newest as_of wins. `keys` maps a spelling to the form in which names are compared.
CREATE TABLE winners AS
SELECT staged.*, a.key AS subject, alias AS about, n.key AS claim
FROM staged
JOIN keys a ON a.spelling = alias
JOIN keys n ON n.spelling = staged.name
QUALIFY rank() OVER (PARTITION BY a.key ORDER BY as_of DESC) = 1;
