from pathlib import Path

import pytest

from footvote.core.urls import is_remote, public_name


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("https://user:hush@data.example/a.csv", "https://data.example/a.csv"),
        ("https://user:hu/sh?@data.example/a.csv", "https://data.example/a.csv"),
        ("https://data.example:8443/a@2025.csv", "https://data.example:8443/a@2025.csv"),
        ("https://data.example/a.csv?X-Amz-Signature=hush&token=x", "https://data.example/a.csv"),
        ("postgresql://user:hush@db.example:5432/bi", "postgresql://db.example:5432/bi"),
        ("s3://id:hu/sh@bucket/a#1.csv", "s3://bucket/a#1.csv"),
        ("inbox/user@a.csv?", "inbox/user@a.csv?"),
    ],
)
def test_a_public_name_has_no_credentials(url, shown):
    assert public_name(url) == shown


def test_a_query_that_picks_the_data_tells_files_apart_and_is_not_shown():
    url = "https://data.example/export?year={}&t=hush&sig={}"
    names = [public_name(url.format(*parts)) for parts in ((2025, 1), (2025, 2), (2026, 1))]
    assert names[0] == names[1] != names[2]
    assert "hush" not in names[0]


def test_only_text_can_be_a_url():
    assert [is_remote(n) for n in ("s3://b/k", "a/b://c", Path("s3://b/k"))] == [True, False, False]
