"""How time and memory grow with the students, and the default path on 30,000 sparse colleges.

Times run from the evidence to the summary. Each size has a process of its own.
"""

import argparse
import sys

from benchmarks.common import alone, fit, peak_gigabytes, survey, timed, verdict


def measure(colleges, students, draws, by_student):
    fit(survey(100, 30_000).evidence(by_student=by_student)).intervals(draws=32, tuned=True)
    evidence = survey(colleges, students).evidence(by_student=by_student)
    fitted, fitting = timed(fit, evidence)
    found, drawing = timed(fitted.intervals, draws=draws)
    seconds, memory = fitting + drawing, peak_gigabytes()
    print(
        f"  {fitted.evidence.n:,} colleges, {students:,} students, {fitted.chain.flow.nnz:,} "
        f"pairs, {draws:,} draws: {seconds:.1f} s, {memory:.2f} GB",
        *(f"\n    Warning: {warning}" for warning in found.warnings),
        flush=True,
    )
    return seconds, memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=2_000)
    parser.add_argument("--long-draws", type=int, default=20_000, help="for the 30,000 colleges")
    given = parser.parse_args()
    draws = given.draws
    met = []
    for by_student in (False, True):
        print("From offers" if by_student else "From counts", flush=True)
        few, many = (alone(measure, 3_000, m, draws, by_student) for m in (100_000, 1_000_000))
        met.append(verdict("  time at ten times the students", many[0] / few[0], at_most=10))
        met.append(verdict("  memory at ten times the students", many[1] / few[1], at_most=10))
    print("A long, sparse list", flush=True)
    memory = alone(measure, 30_000, 500_000, given.long_draws, True)[1]
    met.append(verdict("  peak memory", memory, at_most=1.5, unit=" GB"))
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
