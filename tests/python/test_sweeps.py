"""brink.sweep. The tests of the command cover how members are shared, kept and resumed."""

import os
import tempfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import brink
from conftest import CMAKE_COMMAND, SMALL, call, channel


def test_the_fronts_run_at_the_speed_that_theory_gives(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", None)
    froude = np.linspace(0.8, 1.6, 5)
    sweep = brink.sweep("lock_release", {"parameters.Fr": froude, "domain.cells": [200, 400]},
                        set={"time.end": 1})
    assert os.listdir() == []
    assert sweep["right_xdot"].dims == ("parameters.Fr", "domain.cells")
    np.testing.assert_array_equal(sweep["parameters.Fr"], froude)
    np.testing.assert_allclose(sweep["right_xdot"].sel({"domain.cells": 400}),
                               2 * froude / (2 + froude), rtol=1e-3)


def test_it_is_the_commands_sweep_and_goes_on_from_it():
    call(CMAKE_COMMAND, "sweep", "lock_release", "--vary", "scheme.preset=default,fast", "-o", "s",
         "--set", "domain.cells=50", "--set", "time.end=1")
    expected, table = brink.open("s"), Path("s/sweep.csv").read_text()
    times = [path.stat().st_mtime_ns for path in sorted(Path("s").glob("members/*/*.h5"))]
    found = brink.sweep("lock_release", {"scheme.preset": ["default", "fast"]}, set=SMALL,
                        output="s")
    xr.testing.assert_identical(found, expected)
    assert Path("s/sweep.csv").read_text() == table
    assert [path.stat().st_mtime_ns for path in sorted(Path("s").glob("members/*/*.h5"))] == times
    member = brink.open(Path("s", found["file"].sel({"scheme.preset": "fast"}).item()))
    xr.testing.assert_identical(
        member, brink.run("lock_release", set={**SMALL, "scheme.preset": "fast"}))


def test_arrays_reach_the_members_under_their_labels():
    t = np.array([0.0, 1.0])
    case = channel(left={"equations": ["h*u = inflow(t)"]}, initial={"h": np.full(40, 2.0), "u": 0})
    sweep = brink.sweep(case, {"tables.inflow": {"1.1": (t, 0 * t), "1.10": (t, 0.4 * t)}})
    assert sweep["tables.inflow"].values.tolist() == ["1.1", "1.10"]
    np.testing.assert_allclose(sweep["totals_h"], [2, 2.05], rtol=1e-6)


def test_a_member_that_fails_is_a_warning_and_a_gap():
    with pytest.warns(brink.MemberWarning, match="(?s)1 of 3 .* parameters.Fr = -1: .*ends meet"):
        sweep = brink.sweep("lock_release", {"parameters.Fr": [1, -1, 2]}, set=SMALL)
    assert sweep["status"].values.tolist() == ["finished", "failed", "finished"]
    assert np.isnan(sweep["right_x"].values).tolist() == [False, True, False]
