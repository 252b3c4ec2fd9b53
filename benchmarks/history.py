"""Publishing and reading at version 1,000 against version 10: `python -m benchmarks.history`.

Each version comes from a new survey file. The two warehouses take turns, so that both see the
same machine. Prefect is left out, since its fixed cost would flatter the ratio.
"""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.common import timed, verdict
from tests.support import ADMISSIONS, refresh, sql, survey, write

ROUNDS = 7


def main(versions=1000):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        young, old = folder / "young", folder / "old"

        def publish(warehouse, number):
            file = write(folder / f"survey-{number}.csv", survey(100 + number))
            outcome, seconds = timed(refresh, warehouse, file)
            assert outcome.status == "published"
            return seconds

        admissions = write(folder / "admissions.csv", ADMISSIONS)
        refresh(old, admissions, write(folder / "survey.csv", survey()))
        for number in range(2, versions):
            publish(old, number)
            if number == 10 - ROUNDS // 2:
                shutil.copytree(old, young, symlinks=True)
        costs = {warehouse: ([], []) for warehouse in (young, old)}
        for number in range(versions, versions + ROUNDS):
            for warehouse, (writes, reads) in costs.items():
                writes.append(publish(warehouse, number))
                reads.extend(timed(sql, warehouse, "select * from rankings")[1] for _ in range(5))
    met = True
    for i, label in enumerate(("publishing", "connecting and select * from rankings")):
        early, late = (statistics.median(costs[warehouse][i]) for warehouse in (young, old))
        print(f"{label}: {early * 1e3:.0f} ms at version 10, {late * 1e3:.0f} ms at {versions:,}")
        met &= verdict(label, late / early, at_most=2)
    return met


if __name__ == "__main__":
    sys.exit(not main(*map(int, sys.argv[1:])))
