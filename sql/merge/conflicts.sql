-- Rows that count together, speak of the same subject, and disagree.
SELECT snapshot, file, line, about, claim, dense_rank() OVER (ORDER BY subject) AS dispute
FROM winners
SEMI JOIN (SELECT subject FROM winners GROUP BY ALL HAVING min(claim) <> max(claim)) USING (subject)
ORDER BY dispute, snapshot, line;
