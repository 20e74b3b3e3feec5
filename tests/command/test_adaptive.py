"""Adaptive grids through the command: outputs, ranks, restarts, studies and pictures."""

import csv
import io
import pathlib
import sys

import h5py
import numpy as np
import pytest
import xarray

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "python"))
from brink_plot import network, output  # noqa: E402

ONE_STEP = ("--wall-time", "00:00:00")
# The grid of the first grows to more than one chunk of the file.
CASES = {
    "sod": ("domain.cells=400", "adapt.levels=7"),
    "lock_release": ("domain.cells=100", "adapt.levels=4", "time.end=5"),
    "ritter": ("domain.cells=60", "adapt.levels=4"),
    "gate": ("domain.cells=60", "adapt.levels=2"),
    "alfven_wave": ("domain.cells=50", "adapt.levels=1"),
    "road_merge": ("adapt.levels=3", "time.end=2"),
    "two_gases": ("adapt.levels=2", "time.end=0.3"),
}


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


@pytest.mark.parametrize("case", CASES)
def test_the_grid_and_the_bits_depend_on_no_ranks_threads_or_restart(brink, case):
    words = ("run", case, *sets(*CASES[case]), "-o")
    brink(*words, "one.h5")
    brink(*words, "threads.h5", threads=2)
    brink(*words, "parts.h5", *ONE_STEP, ranks=2, status=75)
    brink(*words, "parts.h5", "--resume", ranks=3)
    assert brink.differences("one.h5", "threads.h5") == []
    assert brink.differences("one.h5", "parts.h5") == []


def test_snapshots_are_padded_and_their_widths_give_the_totals(brink):
    summary = brink.json("run", "sod", *sets(*CASES["sod"]), "-o", "out.h5")
    assert (summary["cells"], summary["levels"]) == (400, 7)
    with xarray.open_dataset(brink.folder / "out.h5") as run:
        counts = run["rho"].count("cell").values
        assert counts[0] < 1024 < counts.max() == run.sizes["cell"]
        for name in ("x", "u", "width", "level"):
            present = np.arange(counts.max()) < counts[:, None]
            assert (run[name].notnull().values == present).all()
        np.testing.assert_allclose((run["width"] * 2 ** run["level"]).max("cell"), 1 / 400)
        np.testing.assert_allclose((run["width"] * run["rho"]).sum("cell"), 0.5625, rtol=1e-11)
        np.testing.assert_allclose(run["width"].cumsum("cell") - run["width"] / 2, run["x"])
    first = brink("export", "out.h5", "--time", "0").stdout
    assert len(list(csv.DictReader(io.StringIO(first)))) == counts[0]


def test_a_resumed_run_leaves_nothing_of_the_snapshots_that_it_replaces(brink):
    words = ("run", "dam_break", *sets("domain.cells=100", "adapt.levels=6"), "-o")
    brink(*words, "out.h5", *ONE_STEP, status=75)
    checkpoint = brink.folder / "out.h5.checkpoint"
    early = checkpoint.read_bytes()
    brink(*words, "out.h5", "--resume", *sets("time.end=0.2"))
    checkpoint.write_bytes(early)
    brink(*words, "out.h5", "--resume", *sets("output.every=0.05"))
    with xarray.open_dataset(brink.folder / "out.h5") as run:
        assert run.sizes["time"] == 6
        np.testing.assert_allclose(run["width"].sum("cell"), 1)


def test_a_network_names_the_reach_of_each_cell(brink):
    brink("run", "road_merge", *sets(*CASES["road_merge"]), "-o", "out.h5")
    rows = list(csv.DictReader(io.StringIO(brink("export", "out.h5").stdout)))
    with h5py.File(brink.folder / "out.h5") as file:
        for name, length in zip(file["reaches/name"].asstr(), file["reaches/length"]):
            widths = [float(row["width"]) for row in rows if row["reach"] == name]
            assert sum(widths) == pytest.approx(length)
    assert network.read(brink.folder / "out.h5").fields["level"].max() == 3
    brink("plot", "out.h5", "-o", "out.png")


def test_the_picture_has_the_finest_level_however_narrow(brink):
    brink("run", "dam_break", *sets("domain.cells=500", "adapt.levels=8"), "-o", "out.h5")
    run = output.read(brink.folder / "out.h5")
    assert list(run.fields) == ["h", "u"]
    assert (run.levels.max(axis=1)[1:] == 8).all()
    np.testing.assert_allclose(run.fields["h"].mean(axis=1), 0.625, atol=1e-3)
    brink("plot", "out.h5", "-o", "out.png")


def test_a_study_of_a_network_finds_the_errors_of_its_finest_cells(brink, without_pictures):
    words = ("converge", "two_gases", *sets("time.end=0.5"), "--refine")
    uniform = brink.json(*words, "4,8,16", "-o", "uniform")
    adaptive = brink.json(*words, "1,2,4", *sets("adapt.levels=2"), ranks=2)
    for fine, own in zip(uniform["levels"], adaptive["levels"], strict=True):
        assert own["errors"] == pytest.approx(fine["errors"], rel=0.1)


def test_check_bounds_the_memory(brink):
    text = brink("check", "sod", *sets("adapt.levels=10")).stdout
    assert "as fine as 1024000 uniform cells" in text
    megabytes = float(text.split("at most ")[1].split(" MB")[0])
    assert megabytes > 2 * 3 * 8 * 1.024


def test_a_sweep_takes_members_of_any_size(brink, without_pictures):
    brink("sweep", "dam_break", "--vary", "adapt.levels=0,2", "-o", "sweep",
          *sets("domain.cells=50"))
    with xarray.open_dataset(brink.folder / "sweep" / "sweep.h5") as sweep:
        assert sweep["snapshot_h"].count("cell")[0] == 50 < sweep["snapshot_h"].count("cell")[1]
        assert sweep["snapshot_width"][1].sum() == pytest.approx(1)
