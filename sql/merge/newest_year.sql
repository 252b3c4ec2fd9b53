-- Each college's admissions figures of the newest year. A row with no year is the oldest.
SELECT * FROM merged
QUALIFY row_number() OVER (PARTITION BY entity ORDER BY year DESC NULLS LAST) = 1
ORDER BY entity;
