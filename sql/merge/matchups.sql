-- A pair is the same whichever way round it is listed. Two rows agree if their published figures
-- mirror each other, or if they give the same counts.
CREATE TABLE winners AS
WITH claims AS (
    SELECT
        *,
        (item, batch, year, extras) AS subject,
        least(college_a, college_b) || ' against ' || greatest(college_a, college_b)
            || coalesce(' in ' || year, '') AS about,
        CASE WHEN college_a < college_b
            THEN [round(share_a, 9), round(lower, 9), round(upper, 9), sample_size]
            ELSE [round(1 - share_a, 9), round(1 - upper, 9), round(1 - lower, 9), sample_size]
        END::VARCHAR AS figures,
        CASE WHEN college_a < college_b
            THEN printf('%.9g to %.9g students', round(chose_a, 4), round(chose_b, 4))
            ELSE printf('%.9g to %.9g students', round(chose_b, 4), round(chose_a, 4))
        END AS students
    FROM newest
)
SELECT *, min(students) OVER (PARTITION BY subject, figures) AS claim FROM claims;
