"""The plotting package: what it draws, how much it reads, and what it refuses."""

import pathlib
import sys

import h5py
import numpy as np
import pytest

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "python"))
from brink_plot import command, output, run_picture  # noqa: E402
from brink_plot.errors import InputError  # noqa: E402


def run(brink, case, *settings):
    words = [word for setting in settings for word in ("--set", setting)]
    brink("run", case, "--set", "domain.cells=40", "-o", "out.h5", "--force", *words)
    return brink.folder / "out.h5"


def panels(path):
    figure = run_picture.draw(output.read(path))
    return {(axes.get_xlabel(), axes.get_ylabel()): axes for axes in reversed(figure.axes)}


def test_draws_beside_the_input_and_prints_the_path(brink):
    run(brink, "dam_break")
    result = brink("plot", "out.h5")
    assert (result.stdout, result.stderr) == ("out.png\n", "")
    assert (brink.folder / "out.png").read_bytes().startswith(b"\x89PNG")


def test_shows_a_moving_end(brink):
    path = run(brink, "lock_release")
    with h5py.File(path) as file:
        front = file["right/x"][:]
    assert np.array_equal(panels(path)["x", "t"].lines[1].get_xdata(), front)


def test_leaves_out_a_constant_field_only(brink):
    assert ("x", "phi") not in panels(run(brink, "lock_release"))
    assert ("x", "phi") in panels(run(brink, "lock_release", "initial.phi=x"))


def test_shows_the_surface_gauges_and_modes(brink):
    drawn = panels(run(brink, "flood_weir", "time.end=900"))
    assert np.allclose(drawn["x", "surface, bed + h"].lines[0].get_ydata(), 0.8)
    assert "gauge at 250" in [line.get_label() for line in drawn["t", "h"].lines]
    assert ("t", "mode") in drawn


def test_shows_states(brink):
    assert panels(run(brink, "basin"))["t", "level"].lines[0].get_ydata()[0] == pytest.approx(0.7)


def test_draws_one_snapshot_under_a_name_that_is_not_valid_markup(brink):
    path = run(brink, "sod", "output.times=[0.2]").rename(brink.folder / r"a$\frac{$b.h5")
    assert r"a$\frac{$b" in command.draw(path, brink.folder / "one.svg").read_text()


def test_reads_few_of_a_hundred_million_cells(brink):
    path = run(brink, "dam_break")
    with h5py.File(path, "r+") as file:
        for name in ("x", "h", "u"):
            del file[name]
            profile = file.create_dataset(name, (len(file["time"]), 10**8), "f8", chunks=(1, 2**20))
            profile[:, -1] = 7
    depth = output.read(path).fields["h"]
    assert depth.shape[1] <= output.MOST_CELLS + 1 and np.all(depth[:, -1] == 7)


def test_refuses_what_it_cannot_draw(brink):
    folder = brink.folder
    (folder / "text.h5").write_text("not HDF5")
    h5py.File(folder / "other.h5", "w").close()
    (folder / "broken").mkdir()
    (folder / "broken/study.json").write_text('{"levels": 3}')
    for source, picture, cause in [
        ("text.h5", None, "cannot be read"),
        ("other.h5", None, "not an output"),
        (".", None, "no study.json"),
        ("broken", None, "as a study"),
        ("other.h5", folder / "text.h5", "must end in"),
        ("other.h5", folder / "no/a.png", "no folder"),
    ]:
        with pytest.raises(InputError, match=cause):
            command.draw(folder / source, picture)
    assert "text.h5" in brink("plot", "text.h5", status=2).stderr
    assert brink.files() == ["broken", "other.h5", "text.h5"]
