"""What the page says, and what it keeps to itself."""

from datetime import datetime

import pandas as pd
import pytest

from footvote.ingest.snapshot import Snapshot
from footvote.report.privacy import public_text
from footvote.report.words import headline


@pytest.mark.parametrize(
    ("best", "flags", "expected"),
    [
        ([1, 2, 2], ["", "", "hub"], "A ranks first"),
        ([1, 2, 2], ["fragile", "", ""], "A ranks first, on thin evidence"),
        ([1, 1, 2], ["", "", ""], "A and B cannot be told apart at the top"),
        ([1, 1, 1], ["", "", ""], "A leads, but 2 others could be first"),
        ([1, 1, 1], ["thin", "", ""], "A leads on thin evidence, but 2 others could be first"),
        ([1, 1, 2], ["", "hub,thin", ""], "This data centres on B, so it cannot say who is first"),
        ([None] * 3, ["hub", "", ""], "This data centres on A, so it cannot say who is first"),
    ],
)
def test_the_headline_claims_no_more_than_the_data(best, flags, expected):
    rows = {"name": list("ABC"), "rank": [1, 2, 3], "rank_low": pd.array(best, "Int64")}
    assert headline(pd.DataFrame(rows | {"flags": flags})) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("my files/2024/a.csv: skipped 2 rows.", "a.csv: skipped 2 rows."),
        ("Supply /home/some one/my files/2024/a.csv again.", "Supply a.csv again."),
        ("Passed over (/srv/inbox/b.tmp), ~/x/c.tmp.", "Passed over (b.tmp), c.tmp."),
        ("https://user:secret@example.org/d/e.csv?token=a/b: read.", "e.csv: read."),
        ("From https://user:secret@example.org?token=1.", "From example.org."),
        ("s3://bucket/private/f.parquet", "f.parquet"),
        ("Texas A/M and N/A, 1/2/2020, a / b", "Texas A/M and N/A, 1/2/2020, a / b"),
    ],
)
def test_paths_and_urls_are_cut_down_to_the_file(text, expected):
    file = "my files/2024/a.csv"
    known = Snapshot(
        1, file, "counts", "default", datetime(2024, 1, 1), path=f"/home/some one/{file}"
    )
    assert public_text([known])(text) == expected
