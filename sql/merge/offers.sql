-- Within a source the newest snapshot wins per student: it replaces all their offers.
CREATE VIEW winners AS
SELECT
    staged.*,
    (source, student, college) AS subject,
    'the offer of ' || college || ' to student ' || student AS about,
    CASE WHEN enrolled THEN 'enrolled' ELSE 'not enrolled' END AS claim
FROM staged
JOIN (SELECT source, student, max(as_of) AS as_of FROM staged GROUP BY ALL)
    USING (source, student, as_of);
