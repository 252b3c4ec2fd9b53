"""How often a nominal 95% interval holds the truth, with its width and the error beside it.

Each line pools fresh samples of several simulated worlds. Lines with the same data and size see
the same samples.
"""

import argparse
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.common import verdict
from benchmarks.coverage_cases import DATA, SECTIONS
from rank_math import support
from rank_math.draws import draw, summarize
from rank_math.draws.store import AllDraws
from rank_math.draws.summary import score_points
from rank_math.estimators import estimate
from rank_math.ranks import ranks
from rank_math.solve import solve

DRAWS = 1_000
LEGEND = """\
score: % of true scores inside their interval; ±: its standard error; plain: % without Student's t
width: mean log(high / low); wider: % of it that t adds; error: rms of log(score / truth)
rank: % of true ranks inside their range; joint: % of samples with every rank in its joint range
span, joint span: the mean length of those ranges, as % of the list; wins: median effective wins
"""


def judge(fitted, plan, truth):
    """The figures of the legend, for one sample."""
    truth = truth[fitted.ranked] / truth[fitted.ranked].sum()
    rank, parts = ranks(truth), [draw(plan, 0, plan.draws, threads=1)]
    found = summarize(plan, parts)
    unwidened = replace(plan, support=plan.support + np.inf)
    low, _, high, _ = score_points(unwidened, AllDraws(parts, plan.draws))
    width = np.log(found.score_high / found.score_low).mean()
    chain = estimate(fitted.evidence, fitted.chain.scaling)
    return {
        "score": 100 * np.mean((found.score_low <= truth) & (truth <= found.score_high)),
        "plain": 100 * np.mean((low <= truth) & (truth <= high)),
        "width": width,
        "wider": 100 * (width / np.log(high / low).mean() - 1),
        "error": np.sqrt(np.mean(np.log(plan.scores / truth) ** 2)),
        "rank": 100 * np.mean((found.rank_low <= rank) & (rank <= found.rank_high)),
        "span": 100 * np.mean(found.rank_high - found.rank_low) / len(rank),
        "joint": 100 * np.all((found.joint_rank_low <= rank) & (rank <= found.joint_rank_high)),
        "joint span": 100 * np.mean(found.joint_rank_high - found.joint_rank_low) / len(rank),
        "wins": np.median(support.effective_wins(fitted.evidence, chain, solve(chain).scores)),
    }


def measure(case, size, worlds, samples, seed):
    rng, by_world = np.random.default_rng(size + seed), []
    for world in range(worlds):
        sample, truth = DATA[case.data](size, rng)
        seeds = range(world * samples, (world + 1) * samples)
        rows = [judge(*case.method(sample(), DRAWS, own), truth) for own in seeds]
        by_world.append(pd.DataFrame(rows).mean())
    table = pd.DataFrame(by_world)
    return {"score": 0, "±": table["score"].sem(), **table.mean()}


def verdicts(cases, found):
    for case in cases:
        name = f"{case.data}, {case.settings}"
        for size in case.held_at:
            score = found[case.data, case.settings, size]["score"]
            yield verdict(f"{name}, {size}: scores", score, at_least=92, at_most=98, unit="%")
        if case.held_at:
            joint = min(found[case.data, case.settings, size]["joint"] for size in case.sizes)
            yield verdict(f"{name}: all ranks at once, at worst", joint, at_least=95, unit="%")
        if case.settings == "pooled":
            pooled, paper = (found[case.data, key, 30]["error"] for key in ("pooled", "default"))
            less = 100 * (1 - pooled / paper)
            yield verdict(f"{name}, 30: less error than paper", less, at_least=20, unit="%")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--worlds", type=int, default=20)
    parser.add_argument("--samples", type=int, default=4, help="of each world")
    parser.add_argument("--seed", type=int, default=0, help="another gives other worlds")
    parser.add_argument("--section", choices=SECTIONS, action="append")
    parser.add_argument("--processes", type=int)
    given = parser.parse_args()
    cases = [case for name in given.section or SECTIONS for case in SECTIONS[name]]
    lines = {(case.data, case.settings, size): case for case in cases for size in case.sizes}
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each process has one core
    print(LEGEND)
    found = {}
    with ProcessPoolExecutor(given.processes, multiprocessing.get_context("spawn")) as pool:
        jobs = {
            key: pool.submit(measure, case, key[2], given.worlds, given.samples, given.seed)
            for key, case in lines.items()
        }
        for (data, settings, size), job in jobs.items():
            row = job.result()
            if not found:
                print(f"{'data':19}{'settings':16}size", *(f"{name:>6}" for name in row))
            found[data, settings, size] = row
            figures = (f"{v:6.{3 if k in ('width', 'error') else 1}f}" for k, v in row.items())
            print(f"{data:19}{settings:16}{size:4}", *figures, flush=True)
    print()
    return not all(list(verdicts(cases, found)))


if __name__ == "__main__":
    sys.exit(main())
