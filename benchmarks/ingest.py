"""Ingesting and validating simulated offers, against DuckDB's bare read of the same file.

python benchmarks/ingest.py [--offers 4000000] [--repeats 3]

Each measurement runs in a new process, so that Great Expectations is imported afresh.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import duckdb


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
    from footvote.reading import ReadOptions, accept, read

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


def measure(side: str, path: Path) -> dict[str, float]:
    command = [sys.executable, __file__, "--side", side, "--file", str(path)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--offers", type=int, default=4_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--side", choices=["baseline", "ingest"], help=argparse.SUPPRESS)
    parser.add_argument("--file", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.side:
        # Both sides start with pandas and footvote loaded.
        import footvote.reading  # noqa: F401

        print(json.dumps({"baseline": baseline, "ingest": ingest}[given.side](given.file)))
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "offers.csv")
        write_offers(path, given.offers)
        print(f"{given.offers:,} simulated offers, {path.stat().st_size / 1e6:.0f} MB")
        runs = [(measure("baseline", path), measure("ingest", path)) for _ in range(given.repeats)]
    totals = []
    for name, side in zip(("baseline", "footvote"), zip(*runs, strict=True), strict=True):
        steps = {step: statistics.median(run[step] for run in side) for step in side[0]}
        totals.append(sum(steps.values()))
        print(f"{name}: {totals[-1]:.2f} s =", " + ".join(f"{k} {v:.2f}" for k, v in steps.items()))
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"peak memory: {peak / (1e9 if sys.platform == 'darwin' else 1e6):.2f} GB")
    print(f"ratio: {totals[1] / totals[0]:.2f} (target: at most 5)")


if __name__ == "__main__":
    main()
