"""tools/reproduce, on one problem of each kind with --quick, and its arithmetic."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest

from conftest import PATIENCE, ROOT

sys.path.insert(0, str(ROOT / "python"))
from brink_reproduce import claims, small_problems  # noqa: E402
from brink_reproduce.runs import Solver  # noqa: E402


def reproduce(brink, *words, status=0):
    done = subprocess.run(
        [ROOT / "tools" / "reproduce", "--quick", "--brink", brink.path, "-o", "paper", *words],
        cwd=brink.folder, capture_output=True, text=True, timeout=3 * PATIENCE)
    assert done.returncode == status, done.stderr
    return done


def test_the_alpha_waves_claims_hold_and_runs_are_kept(brink):
    first = reproduce(brink, "alpha_wave")
    folder = brink.folder / "paper"
    report = json.loads((folder / "claims.json").read_text())
    verdicts = {claim["text"]: claim["holds"] for claim in report["claims"]["alpha_wave"]}
    assert verdicts["Forcing 7/4 is stable"]
    assert verdicts["Forcing 9/4 is unstable"]
    assert verdicts["The order is 2, over the domain and at the end"]
    assert verdicts["With all waves forced, the order is 1"]
    assert all("forcing=2.25" in command for command in report["failed_runs"])
    for name in ("depth", "forcing", "convergence"):
        assert (folder / f"alpha_wave_{name}.png").read_bytes().startswith(b"\x89PNG")

    cut_off = next(folder.glob("runs/alpha_wave-178-*.json"))
    cut_off.write_text('{"summ')
    again = reproduce(brink, "alpha_wave")
    assert again.stdout == first.stdout
    computed = [line for line in again.stderr.splitlines() if line.startswith("  alpha_wave")]
    assert len(computed) == 1 and "178 cells" in computed[0]


def test_a_ranking_that_fails_is_reported_with_its_exchange(brink, monkeypatch):
    # Two levels give an order, and start brink far less often.
    monkeypatch.setattr(small_problems, "COMPARED_LEVEL", 1)
    solver = Solver(ROOT / brink.path, brink.folder / "runs", quick=True)
    solver.steps = [500, 1000]
    found = {claim.text: claim
             for claim in small_problems.PROBLEMS["continuous"](solver, brink.folder)}
    assert found["S = 3: only RKNR has order 3"].verdict == "holds"
    assert (found["S = 3: RKP1 and RKI1 beat RK0, RKP2 and RKI2"].verdict
            == "**does not hold**; it does with 1 and 2 exchanged")


def test_an_order_ignores_round_off_but_not_a_failed_run():
    cells = [10, 100, 1000]
    assert claims.order(cells, [1e-6, 1e-10, 5e-14]) == pytest.approx(4)
    failed = claims.order(cells, [1e-1, 1e-2, math.nan])
    assert not claims.near([failed], 1) and not claims.stalled([failed])


def test_a_series_settles_after_its_last_excursion():
    time = np.arange(4.0)
    assert claims.settling_time(time, [True, False, True, True]) == 2
    assert math.isnan(claims.settling_time(time, [True, True, True, False]))


def test_an_unknown_problem_is_refused(brink):
    assert "no problem 'weir'" in reproduce(brink, "weir", status=2).stderr
    assert brink.files() == []
