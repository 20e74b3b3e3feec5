"""Cases from Python: arrays, and what is wrong with them."""

import os
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import brink
from conftest import CMAKE_COMMAND, SMALL, call, channel

PUMPED = {"equations": ["h*u = inflow(t)"]}


def test_a_table_of_arrays_is_the_same_table_in_a_file():
    t = np.sort(np.random.default_rng(1).uniform(-0.1, 0.6, 50))
    q = 0.1 * np.sin(9 * t) ** 2
    np.savetxt("inflow.csv", np.stack([t, q], axis=1), fmt="%.17g", delimiter=",")
    expected = brink.run(channel(left=PUMPED, tables={"inflow": Path("inflow.csv")}))
    assert np.ptp(expected["totals/h"].values) > 0.01
    for table in [(t, q), (t[::-1], q[::-1]), [list(t), list(q)], {"x": t, "y": xr.DataArray(q)}]:
        found = brink.run(channel(left=PUMPED), set={"tables.inflow": table})
        xr.testing.assert_equal(found, expected)
        assert found.attrs["settings"] == expected.attrs["settings"]


def test_an_array_may_be_longer_than_a_case_file():
    h = 1 + np.random.default_rng(2).random(300_000)
    simulation = brink.Simulation(channel(len(h), initial={"h": h, "u": "h - 1"}))
    np.testing.assert_allclose(simulation["h"], h, rtol=1e-14)
    np.testing.assert_allclose(simulation["u"], h - 1, atol=1e-14)


def test_a_changed_array_cannot_resume_an_output():
    h = np.linspace(1, 2, 40)
    brink.run(channel(initial={"h": h, "u": 0}), output="run.h5", resume=True)
    brink.run(channel(initial={"h": h.copy(), "u": 0}), output="run.h5", resume=True)
    h[7] += 1e-15
    with pytest.raises(brink.InputError, match="initial.h"):
        brink.run(channel(initial={"h": h, "u": 0}), output="run.h5", resume=True)


def test_a_snapshot_starts_a_run_only_in_its_own_cells():
    first = brink.run("lock_release", set={"domain.cells": 200})
    again = {"domain.cells": 200, "time.start": 5,
             **{f"initial.{name}": first[name].sel(time=5) for name in ("h", "u")}}
    with pytest.raises(brink.InputError, match="centres run from .* these cells fill 0 to 1"):
        brink.run("lock_release", set=again)
    second = brink.run("lock_release", set={**again, "domain.right": first["right/x"].sel(time=5)})
    assert abs(second["right/x"] - first["right/x"]).max() < 1e-5
    assert float(second["totals/h"][-1]) == pytest.approx(1, abs=1e-13)


def test_a_reach_takes_an_array_of_its_own():
    p = np.linspace(1e4, 1.1e4, 30)
    simulation = brink.Simulation("bifurcation", set={"reaches.internal.initial.p": p})
    first = simulation["reaches/first"][1]
    # The cells hold areas, whose pressure is that of the list to round-off.
    np.testing.assert_allclose(simulation["p"][first:first + 30], p, rtol=1e-10)
    np.testing.assert_allclose(simulation["p"][:first], 1e4, rtol=1e-10)


@pytest.mark.parametrize("changes, message", [
    ({"initial": {"h": np.ones(39), "u": 0}}, r"case\['initial'\]\['h'\]: .* 39 numbers, .* 40"),
    ({"initial": {"h": np.r_[np.ones(39), np.nan], "u": 0}}, "has nan at index 39"),
    ({"initial": {"h": np.r_[np.ones(39), -1], "u": 0}}, r"\['h'\]: .*x = 0.9[78]"),
    ({"initial": {"h": np.ones((2, 20)), "u": 0}}, "initial.h must be one row"),
    ({"initial": {"h": np.ones(40, complex), "u": 0}}, "real numbers"),
    ({"initial": {"h": np.ma.masked_less(np.arange(40.0), 1), "u": 0}}, "masked"),
    ({"initial": {"h": np.cos, "u": 0}}, "as a formula"),
    ({"tables": {"f": (np.arange(3), np.arange(4))}}, "3 arguments, but 4 values"),
    ({"tables": {"f": ([0, 2, 1, 3], [0, 0, 0, 0])}}, "1 follows 2 at index 2"),
    ({"tables": {"f": np.ones((2, 2))}}, r"two arrays as \(x, y\)"),
    ({"time": {"end": float("inf")}}, "time.end must be finite"),
    ({"time": {"end": None}}, "time.end cannot be NoneType"),
    ({"left": {"equations": ["u = 0", "h = oops"]}}, r"case\['left'\]\['equations'\]\[1\]: .*oops"),
    ({"domain": {"cell": 40}}, "did you mean 'cells'"),
    ({"domain": {"cells": 10**11}}, "of memory"),
    ({"domain": {"cells": 10**7}, "output": {"every": 1e-5}}, "results need .* of memory"),
])
def test_a_wrong_dict_names_its_key(changes, message):
    with pytest.raises(brink.InputError, match=message):
        brink.run(channel(**changes))


@pytest.mark.parametrize("action, message", [
    (lambda: brink.run("lock_relase"), "lock_release"),
    (lambda: brink.run(7), "not int"),
    (lambda: brink.run("sod", set=["domain.cells=4"]), "`set` is a dict"),
    (lambda: brink.run("sod", set={"domain": {"cells": 40}}), '"domain.cells"'),
    (lambda: brink.run("sod", resume=True), "need an `output`"),
    (lambda: brink.run("sod", output="a.h5", wall_time="01:00:00"), "seconds"),
    (lambda: brink.run("sod", comm=3), "mpi4py"),
    (lambda: brink.converge("sod"), "`cells` or `refine`"),
    (lambda: brink.converge("sod", [100, 150.5]), "whole numbers"),
    (lambda: brink.converge(channel(initial={"h": np.ones(40), "u": 0}), [40, 80, 160]),
     "80 cells"),
    (lambda: brink.sweep("sod", {"domain.cells": 40}), "must be a list"),
    (lambda: brink.sweep("sod", {"domain.cels": [40]}, output="s"), "no other member"),
])
def test_a_wrong_call_writes_nothing(action, message):
    with pytest.raises(brink.InputError, match=message):
        action()
    assert os.listdir() == []


def test_errors_have_the_messages_of_the_command():
    Path("bad.toml").write_text("[domain]\ncels = 3\n")
    with pytest.raises(brink.InputError) as refusal:
        brink.run("bad.toml")
    assert f"{refusal.value}\n" == call(CMAKE_COMMAND, "run", "bad.toml", status=2).stderr
    assert isinstance(refusal.value, ValueError) and not isinstance(refusal.value, brink.RunError)

    words = ["lock_release", "--set", "parameters.Fr=-1", "--set", "domain.cells=50"]
    said = call(CMAKE_COMMAND, "run", *words, "-o", "cmake.h5", status=1).stderr
    for output in (None, "run.h5"):
        with pytest.raises(brink.RunError, match="the ends meet") as failure:
            brink.run("lock_release", set={"parameters.Fr": -1, "domain.cells": 50}, output=output)
        assert str(failure.value).replace("run.h5", "cmake.h5") in said
        assert not isinstance(failure.value, brink.InputError)
        xr.testing.assert_identical(failure.value.result, brink.open("cmake.h5"))
        assert failure.value.result.attrs["status"] == "failed"


def test_a_note_about_the_case_is_a_warning_at_the_callers_line():
    with pytest.warns(brink.CaseWarning, match="order") as caught:
        brink.run("alpha_wave", set={**SMALL, "scheme.extrapolation": 0})
    assert caught[0].filename == __file__
