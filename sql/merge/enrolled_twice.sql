-- Students whom files of one date enrol at different colleges.
SELECT
    snapshot, file, line, 'where student ' || student || ' enrolled' AS about, college AS claim,
    dense_rank() OVER (ORDER BY source, student) AS dispute
FROM winners
SEMI JOIN (
    SELECT source, student FROM winners WHERE enrolled GROUP BY ALL HAVING min(college) <> max(college)
) USING (source, student)
WHERE enrolled
ORDER BY dispute, snapshot, line;
