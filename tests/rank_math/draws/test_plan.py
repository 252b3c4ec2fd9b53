import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.common import fit, survey
from rank_math.draws import chunks, draw, summarize
from rank_math.draws import plan as planning

ROOT = Path(__file__).parents[3]
WAYS = {
    "tuned": {"tuned": True, "draws": 300},
    "plain": {"tuned": False, "draws": 45},
    "analytic": {"method": "analytic", "draws": 2_500},
}


@pytest.fixture(scope="module")
def fitted():
    return fit(survey(80, 8_000).evidence(by_student=True))


def python(code, folder=ROOT, **environment):
    done = subprocess.run(
        [sys.executable, "-c", "from benchmarks.common import *\n" + code],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.mark.parametrize("way", WAYS)
def test_threads_chunks_and_workers_do_not_change_a_bit(fitted, way):
    plan = fitted.plan(**WAYS[way])
    whole = draw(plan, 0, plan.draws, threads=1)
    shipped = pickle.loads(pickle.dumps(plan))
    for edges in (chunks(plan, 3), [(0, 7), (7, 7), (7, 41), (41, plan.draws)]):
        parts = [pickle.loads(pickle.dumps(draw(shipped, *edge, threads=3))) for edge in edges]
        np.testing.assert_array_equal(np.hstack([p.log_scores for p in parts]), whole.log_scores)
        np.testing.assert_equal(vars(summarize(plan, parts[::-1])), vars(summarize(plan, [whole])))


def test_the_threads_of_the_linear_algebra_do_not_change_a_bit():
    code = (
        "import hashlib, pickle\n"
        "fitted = fit(survey(600, 50_000).evidence(by_student=False))\n"
        "print(hashlib.sha256(fitted.solution.scores.tobytes()).hexdigest())\n"
        "for method in ('bootstrap', 'analytic'):\n"
        "    found = vars(fitted.intervals(method, 200))\n"
        "    print(hashlib.sha256(pickle.dumps(list(found.values()))).hexdigest())"
    )
    assert python(code, OPENBLAS_NUM_THREADS="1") == python(code, OPENBLAS_NUM_THREADS="2")


@pytest.mark.parametrize("way", WAYS)
def test_no_draw_repeats_within_a_seed_or_between_seeds(fitted, way):
    plans = [fitted.plan(seed=seed, **WAYS[way]) for seed in (0, 1)]
    drawn = np.hstack([draw(plan, 0, plan.draws).log_scores for plan in plans])
    assert np.unique(drawn, axis=1).shape == drawn.shape


@pytest.mark.parametrize("parts", [1, 3, 1_000])
def test_chunks_cover_the_draws_once(fitted, parts):
    edges = chunks(fitted.plan(**WAYS["tuned"]), parts)
    assert [k for edge in edges for k in range(*edge)] == list(range(300))
    assert len(edges) == min(parts, 10)


def test_missing_or_repeated_draws_are_not_summarised(fitted):
    plan = fitted.plan(**WAYS["tuned"])
    first, second = (draw(plan, *edge) for edge in chunks(plan, 2))
    for parts in ([], [first], [second], [first, first, second]):
        with pytest.raises(ValueError, match="exactly once"):
            summarize(plan, parts)


def test_progress_adds_up_to_the_draws(fitted):
    heard = []
    draw(fitted.plan(**WAYS["tuned"]), 10, 290, progress=heard.append)
    assert sum(heard) == 280
    assert len(heard) > 5


def test_an_interrupt_abandons_the_remaining_draws(fitted, monkeypatch):
    plan, made, resample = fitted.plan(draws=64_000), [], np.random.SeedSequence

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(
        planning.np.random, "SeedSequence", lambda *a, **k: made.append(1) or resample(*a, **k)
    )
    with pytest.raises(KeyboardInterrupt):
        draw(plan, 0, plan.draws, progress=interrupt)
    assert 0 < len(made) < 1_000


def test_a_job_of_the_demos_size_never_loads_numba():
    code = "fit(survey(12, 9_000).evidence(by_student=False)).intervals()\n"
    assert python(code + "print('numba' in sys.modules)") == "False"


def test_a_change_to_a_file_that_kernels_include_renames_their_cache(tmp_path):
    for package in ("rank_math", "benchmarks"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=lambda *_: ["__pycache__"])
    code = (
        "from rank_math.draws import kernel, lanes\n"
        "x, weight, before, moves, size = lanes.rows(5, 1) + np.float32(1)\n"
        "kernel.advance(x, weight, 4 * before, moves, size)\n"
        "print(round(float(moves[0, 0]), 2))"
    )
    assert python(code, tmp_path) == "-1.39"
    assert list(tmp_path.rglob("*.nbi"))
    included = tmp_path / "rank_math/draws/elementary.py"
    included.write_text(included.read_text().replace("LN2 = 0.6931471805599453", "LN2 = 1.0"))
    assert python(code, tmp_path) == "-2.0"


def test_the_tuned_path_runs_where_no_cache_can_be_written(tmp_path):
    for package in ("rank_math", "benchmarks"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=lambda *_: ["__pycache__"])
    # A file in the way stops even the superuser, whom permissions would not.
    blocked = tmp_path / "rank_math/draws/__pycache__"
    blocked.touch()
    code = "print(fit(survey(8, 900).evidence(by_student=False)).intervals(tuned=True).tier.min())"
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    assert python(code, tmp_path, **places) == "1"
    assert not list(tmp_path.rglob("*.nbi"))
