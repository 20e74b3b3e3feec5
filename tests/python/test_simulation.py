"""A Simulation, a step at a time."""

import numpy as np
import pytest

import brink
from conftest import SMALL, channel


@pytest.mark.parametrize("levels", [0, 1])
@pytest.mark.parametrize("case, end", [("lock_release", 5), ("confluence", 20)])
def test_stepping_gives_the_bits_of_a_run(case, end, levels):
    changes = {"time.end": end, "output.times": [end], "output.series_every": end,
               "adapt.levels": levels}
    result = brink.run(case, set=changes)
    stepped, advanced = (brink.Simulation(case, set=changes) for _ in range(2))
    while stepped.time < stepped.end_time:
        stepped.step()
    advanced.advance_to(end)
    for simulation in (stepped, advanced):
        assert (simulation.time, simulation.steps) == (end, result.attrs["steps"])
        assert simulation.rejected_steps == result.attrs["rejected_steps"]
        for path in ("x", "h", "u", "totals/h"):
            assert simulation[path].tobytes() == result[path][-1].values.tobytes()
            np.testing.assert_array_equal(simulation.state()[path], simulation[path])


def test_its_arrays_are_of_their_own_moment_and_cannot_be_changed():
    simulation = brink.Simulation("lock_release", set=SMALL)
    before = simulation["h"]
    simulation.step(1e-4)
    assert simulation.time == 1e-4
    assert (before == 1).all() and simulation["h"][-1] < 1
    with pytest.raises(ValueError, match="read-only"):
        simulation["h"][0] = 2
    with pytest.raises(KeyError, match="right/xdot"):
        simulation["depth"]
    del simulation
    assert (before == 1).all()


def test_it_stays_within_the_time_of_its_case():
    simulation = brink.Simulation(channel(time={"end": 0.3}))
    simulation.advance_to(0.2)
    for time in (0.1, 0.4, float("nan")):
        with pytest.raises(brink.InputError, match="outside the time that is left"):
            simulation.advance_to(time)
    simulation.advance_to(0.1 * 3)
    assert simulation.time == 0.3
    with pytest.raises(brink.InputError, match="already at"):
        simulation.step()


def test_after_a_failure_it_holds_the_last_accepted_step():
    simulation = brink.Simulation("lock_release", set={**SMALL, "parameters.Fr": -1})
    with pytest.raises(brink.RunError, match="the ends meet") as failure:
        simulation.advance_to(1)
    assert 0.4 < simulation.time < 0.6
    assert float(simulation["totals/h"]) == pytest.approx(1, abs=1e-12)
    np.testing.assert_array_equal(failure.value.result["h"], simulation["h"])
