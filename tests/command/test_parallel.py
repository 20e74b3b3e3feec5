"""No bit of the output depends on the ranks, the threads or the processor. Ranks fail together."""

import os
import pathlib
import re
import subprocess

import h5py
import numpy as np
import pytest

ENDS = pathlib.Path(__file__).resolve().parents[1] / "data" / "ends"

# A prime, and enough for two threads on each of three ranks, which need 1,024 cells each.
CELLS = 6151

COMMON = f"""
domain = {{ cells = {CELLS} }}
time = {{ end = 0.004 }}
output = {{ every = 0.002, gauges = [0.00001, 0.3334, 0.5, 0.9999] }}
"""
WATER = """
system = { name = "shallow_water", gravity = 1, tracer = true }
initial = { h = "1 + sin(40*x)/10 + if(x < 0.5, 0.2, 0)", u = "sin(pi*x)/5", phi = "1 + x" }
"""
MOVING_ENDS = """
[left]
equations = ["u = xdot", "xdot = 10*t"]
[right]
start = "held"
modes.held = { equations = ["u = xdot", "xdot = 0"], switch = { when = "t > 1e-3", to = "free" } }
modes.free = { equations = ["u = xdot", "0.1*dt(xdot) = h^2/2 - 0.1"] }
"""
CUSTOM = """
initial = { a = "1 + sin(40*x)/10", q = 0 }
left = { equations = ["q = a*xdot", "xdot = 10*t"] }
right = { equations = ["q = a*xdot", "0.1*dt(xdot) = a - 0.1"] }
[system]
name = "custom"
conserved = ["a", "q"]
flux = ["q", "q^2/a + a^1.5*exp(x/10)"]
source = [0, "sin(x + t) - q/a"]
"""
GAS = """
system = { name = "euler" }
initial = { rho = "if(x < 0.5, 1, 0.125)", u = 0, p = "if(x < 0.5, 1, 0.1) + sin(40*x)/20" }
left = { equations = ["u = xdot", "xdot = 10*t"] }
right = { equations = ["u = xdot", "0.1*dt(xdot) = p"] }
"""
PERIODIC = """
left = { type = "periodic" }
right = { type = "periodic" }
"""
# The fluid crosses the dry gap, and then the barrier.
BARRIER = """
system = { name = "shallow_water", gravity = 1, tracer = true }
initial = { h = "if(x < 0.998, 1 + sin(40*x)/10, 0)", u = 0, phi = "1 + x" }
left = { type = "front", froude = 1.2 }
right = { type = "barrier", height = 0.5 }
"""
CHANNEL = ("system.bed=sin(9*x)/5", "system.manning=0.03", "domain.faces=s*(2 + s)/3")

CASES = {
    "default": (WATER + MOVING_ENDS, ()),
    "fast": (WATER + MOVING_ENDS, ("scheme.preset=fast",)),
    "high_order": (WATER + MOVING_ENDS, ("scheme.preset=high_order",)),
    "paper": (WATER + MOVING_ENDS, ("scheme.preset=paper",)),
    "stretched_bed": (WATER + MOVING_ENDS, CHANNEL),
    "stretched_bed_fast": (WATER + MOVING_ENDS, (*CHANNEL, "scheme.preset=fast")),
    "custom": (CUSTOM, ()),
    "custom_fast": (CUSTOM, ("scheme.preset=fast",)),
    "euler": (GAS, ()),
    "periodic": (WATER + PERIODIC, ()),
    "barrier": (BARRIER, ()),
}


def overrides(*settings):
    return [word for setting in settings for word in ("--set", setting)]


def write_case(brink, name):
    """Returns the words that run it."""
    text, settings = CASES[name]
    (brink.folder / "case.toml").write_text(COMMON + text)
    return ("run", "case.toml", *overrides(*settings))


@pytest.mark.parametrize("name", CASES)
def test_ranks_and_threads_change_no_bit(brink, name):
    words = write_case(brink, name)
    summary = brink.json(*words, "-o", "alone.h5")
    assert bool(summary["events"]) == (name not in ("custom", "custom_fast", "euler", "periodic"))
    for ranks, threads in ((1, 2), (2, 1), (3, 2)):
        brink(*words, "-o", f"{ranks}.h5", ranks=ranks, threads=threads)
        assert brink.differences("alone.h5", f"{ranks}.h5") == [], (ranks, threads)


@pytest.mark.parametrize("name", CASES)
def test_the_instruction_set_changes_no_bit(brink, name):
    words = write_case(brink, name)
    brink(*words, "-o", "scalar.h5", env={"BRINK_ISA": "scalar"})
    for isa in ("baseline", "avx2", "avx512"):
        result = brink(*words, "-o", f"{isa}.h5", env={"BRINK_ISA": isa}, status=None)
        if isa != "baseline" and "this processor has no" in result.stderr:
            continue
        assert result.returncode == 0, result.stderr
        assert brink.differences("scalar.h5", f"{isa}.h5") == [], isa


@pytest.mark.parametrize("name", ["custom", "custom_fast", "barrier"])
def test_machine_code_changes_no_bit(brink, name):
    words = write_case(brink, name)
    brink(*words, "-o", "code.h5")
    brink(*words, "-o", "interpreted.h5", env={"BRINK_MACHINE_CODE": "0"})
    assert brink.differences("code.h5", "interpreted.h5") == []


@pytest.mark.parametrize("preset", ["default", "fast", "high_order"])
@pytest.mark.parametrize("name", ["wall_peak_pressure", "jump_enters", "moving_shoreline"])
def test_riemann_problems_at_the_ends_see_past_a_small_rank(brink, name, preset):
    cells = 16 if preset == "high_order" else 13
    words = ("run", ENDS / f"{name}.toml",
             *overrides(f"domain.cells={cells}", f"scheme.preset={preset}"))
    brink(*words, "-o", "1.h5")
    brink(*words, "-o", "3.h5", ranks=3)
    assert brink.differences("1.h5", "3.h5") == []


def test_ranks_may_write_different_numbers_of_pieces(brink):
    words = ("run", "lock_release", *overrides(f"domain.cells={2 * 65536 + 1}", "time.end=2e-5"))
    brink(*words, "-o", "1.h5")
    brink(*words, "-o", "2.h5", ranks=2)
    assert brink.differences("1.h5", "2.h5") == []


FAILING = """
domain = { cells = 53 }
initial = { q = 1 }
system = { name = "custom", conserved = ["q"], flux = ["q"] }
left = { equations = ["q = 1"] }
right = { type = "nonreflecting" }
time = { end = 2 }
output = { every = 0.5, series_every = 0.01 }
"""


@pytest.mark.parametrize("setting, cause", [
    ("right.equations=['xdot = -1/1.2']", "ends meet"),
    ("left.equations=['q = sqrt(1.2 - t)']", "left end"),
    # Only the middle rank meets this one.
    ("system.source=['if(abs(x - 0.5) < 0.05, sqrt(1.2 - t), 0)']", "at x = 0.46"),
])
def test_a_failure_ends_every_rank_and_leaves_the_results_so_far(brink, tmp_path, setting, cause):
    (tmp_path / "case.toml").write_text(FAILING)
    message = brink.on_every_rank("run", "case.toml", "--set", setting, ranks=3, status=1)
    assert message.count(cause) == message.count("results so far") == 1
    assert "t = 1." in message
    with h5py.File(tmp_path / "case.h5") as output:
        assert output.attrs["status"] == "failed"
        assert list(output["time"]) == [0, 0.5, 1]
        assert np.isfinite(output["q"]).all()
        assert output["right/time"][-1] == pytest.approx(1.2, abs=0.011)


def test_too_few_cells_are_refused_by_every_rank_with_one_message(brink):
    message = brink.on_every_rank("run", "dam_break", "--set", "domain.cells=2", ranks=3, status=2)
    assert message.count("domain.cells") <= 1 and message.count("3 ranks") == 1
    assert brink.files() == []


def test_a_run_without_a_launcher_shares_no_temporary_folder_with_others(brink, tmp_path):
    if not re.search(r"\) [1-4]\.", subprocess.getoutput("mpirun --version")):
        pytest.skip("only Open MPI before 5 can do without a temporary folder")
    process = brink.start("run", "lock_release", "--set", "time.end=1000")
    assert brink.wait_until(process, (tmp_path / "lock_release.h5").exists)
    assert os.listdir(brink.scratch) == []
