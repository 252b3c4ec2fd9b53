-- Names with no id for which one file gives different figures: they may be different colleges.
SELECT entity, min(college)
FROM winners
WHERE id IS NULL
GROUP BY entity, snapshot, subject
HAVING min(claim) <> max(claim);
