"""Areas, stiff sources, balances and fields: their outputs, and the same bits however they run."""

import pathlib

import h5py
import numpy as np
import pytest

DATA = pathlib.Path(__file__).resolve().parents[1] / "data" / "systems"
MOVING = "right={equations=['u = xdot', 'xdot = -t']}"

# Enough cells for several tiles on each of three ranks, and for two threads on one.
CASES = {
    "sphere": ("sedov", "time.end=2e-3", "parameters.core=0.4", MOVING),
    "rain": ("rain_on_slope", "initial.h=if(x < 500, 1, 0)", "time.end=2", "domain.area=1 + x/500"),
    "step": (DATA / "bed_step_weir.toml", "initial={h='2 - bed', u=0.3}", "time.end=0.1"),
    "artery": (DATA / "tapered_artery.toml", "initial.p=1e4 + 1e3*sin(50*x)", "time.end=1e-4",
               "domain.faces=s*(2 + s)/3"),
    "relaxation": (DATA / "relaxation.toml", "time.end=0.02", "domain.area=2 + sin(x)"),
    "layer": (DATA / "typed_water.toml", "time.end=0.2", "system.define.b=sin(x)/1000",
              "system.source=[0, '-g*h*dx(h + b)']", "system.balance=['q', 'u^2/2 + g*(h + b)']"),
}


def words_for(case, *settings):
    return ["run", case, *(word for setting in settings for word in ("--set", setting))]


@pytest.mark.parametrize("preset", ["default", "fast", "high_order"])
@pytest.mark.parametrize("name", CASES)
def test_ranks_threads_vectors_and_restarts_change_no_bit(brink, name, preset):
    words = words_for(*CASES[name], "domain.cells=2111", f"scheme.preset={preset}", "output={}")
    assert brink.json(*words, "-o", "alone.h5")["steps"] > 2
    brink(*words, "-o", "other.h5", "--wall-time", "00:00:00", threads=2, status=75,
          env={"BRINK_ISA": "scalar"})
    brink(*words, "-o", "other.h5", "--resume", ranks=3)
    assert brink.differences("alone.h5", "other.h5") == []


def test_an_output_holds_the_fields_and_the_conserved_variables(brink):
    brink(*words_for(DATA / "typed_gas.toml", "output.gauges=[0.1]"), "-o", "gas.h5")
    with h5py.File(brink.folder / "gas.h5") as run:
        for group in (run, run["left"], run["gauges"]):
            rho, u, p, m, energy = (group[name][:] for name in ("rho", "u", "p", "m", "E"))
            np.testing.assert_allclose(m, rho * u, atol=1e-14)
            np.testing.assert_allclose(energy, p / 0.4 + m * u / 2, rtol=1e-13)


def test_a_study_without_an_exact_solution_weights_its_levels_by_the_area(brink, without_pictures):
    settings = ("domain.area=exp(3*x)", "initial={rho=1, u=0, p='1 + 0.1*exp(-40*(x - 0.5)^2)'}",
                "time.end=0.1", "scheme.preset=high_order")
    _, *rest = words_for(DATA / "typed_gas.toml", *settings)
    study = brink.json("converge", *rest, "--cells", "40,60,90,135")
    assert study["levels"][-2]["orders"]["p"] > 4
