"""Ten segments beside a survey, against the survey alone: `footvote.rank`, from file to tables."""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd

import footvote
from benchmarks.common import alone, peak_gigabytes, timed, verdict
from footvote.ingest.samples.simulate import simulate

SEGMENTS = 10


def write_survey(folder, colleges, students):
    simulate(folder, colleges, students, plain=True)
    (path,) = folder.glob("offers.*")
    offers = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
    path.unlink()
    offers.assign(group=offers["student"] % SEGMENTS).to_parquet(folder / "offers.parquet")


def rank(folder, by):
    warnings.simplefilter("ignore", footvote.DataWarning)
    ranking, seconds = timed(footvote.rank, folder, by=by)
    assert ranking.segments["segment"].nunique() == SEGMENTS * len(by)
    return seconds, peak_gigabytes()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--colleges", type=int, default=1_000)
    parser.add_argument("--students", type=int, default=300_000)
    size = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        alone(write_survey, folder, size.colleges, size.students)
        # Fills Numba's cache, so that neither side pays for compiling.
        alone(rank, folder, [])
        whole, parts = (alone(rank, folder, by) for by in ([], ["group"]))
    for label, (seconds, gigabytes) in (("Alone", whole), ("With ten segments", parts)):
        print(f"{label}: {seconds:.1f} s, {gigabytes:.2f} GB")
    met = [
        verdict("Time", parts[0] / whole[0], at_most=3),
        verdict("Memory", parts[1] / whole[1], at_most=1.3),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
