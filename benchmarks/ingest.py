"""Ingesting and validating simulated offers, against DuckDB's bare read of the same file.

Each measurement runs in a new process, so that Great Expectations is imported afresh.
"""

import argparse
import resource
import statistics
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import duckdb

from benchmarks.common import alone, peak_gigabytes, verdict
from footvote.core.read_options import ReadOptions
from footvote.ingest.parsed import accept
from footvote.ingest.reader import read


def write_offers(path: Path, offers: int) -> None:
    duckdb.sql(
        """
        SELECT printf('S%07d', i // 4) AS student,
               'Example College ' || (hash(i // 4) % 3000 + i % 4 * 37) % 3000 AS college,
               CASE WHEN i % 4 = hash(i // 4, 1) % 4 THEN 'yes' ELSE 'no' END AS enrolled
        FROM range(?) AS offers(i)
        """,
        params=[offers],
    ).write_csv(str(path))


def baseline(path: Path) -> dict[str, float]:
    start = perf_counter()
    duckdb.execute("CREATE TABLE offers AS FROM read_csv(?)", [str(path)])
    loaded = perf_counter()
    import footvote.validation.context  # noqa: F401

    return {"read_csv": loaded - start, "import_gx": perf_counter() - loaded}


def ingest(path: Path) -> dict[str, float]:
    marks = [perf_counter()]
    parsed = read(path, ReadOptions())
    marks.append(perf_counter())
    from footvote.validation.suite import validate

    marks.append(perf_counter())
    assert all(check.passed for check in validate(parsed))
    marks.append(perf_counter())
    rows = accept(parsed, ReadOptions()).rows
    duckdb.from_df(rows).write_parquet(str(path.with_suffix(".parquet")))
    marks.append(perf_counter())
    steps = ("read", "import_gx", "validate", "write_parquet")
    return {step: marks[i + 1] - marks[i] for i, step in enumerate(steps)}


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--offers", type=int, default=4_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "offers.csv")
        write_offers(path, given.offers)
        print(f"{given.offers:,} simulated offers, {path.stat().st_size / 1e6:.0f} MB")
        runs = [(alone(baseline, path), alone(ingest, path)) for _ in range(given.repeats)]
    totals = []
    for name, side in zip(("baseline", "footvote"), zip(*runs, strict=True), strict=True):
        steps = {step: statistics.median(run[step] for run in side) for step in side[0]}
        totals.append(sum(steps.values()))
        print(f"{name}: {totals[-1]:.2f} s =", " + ".join(f"{k} {v:.2f}" for k, v in steps.items()))
    print(f"peak memory: {peak_gigabytes(resource.RUSAGE_CHILDREN):.2f} GB")
    return verdict("footvote / baseline", totals[1] / totals[0], at_most=5)


if __name__ == "__main__":
    sys.exit(not main())
