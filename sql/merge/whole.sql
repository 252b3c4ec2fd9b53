-- Within a source a snapshot replaces all before it, unless it was appended.
SELECT snapshot
FROM snapshots
WHERE kind = $kind
QUALIFY as_of >= coalesce(
    max(as_of) FILTER (WHERE NOT is_append) OVER (PARTITION BY source), '-infinity'
);
