"""Every version must open and resume the output and the checkpoint of format 2.

They are kept as they are. This made them, in tests/data/format2 and format2_adaptive:

    brink run case.toml -o run.h5 --resume
"""

import pathlib
import shutil

import h5py
import numpy as np

DATA = pathlib.Path(__file__).resolve().parents[1] / "data" / "format2"


def test_what_has_crossed_goes_on_from_the_checkpoint(brink, tmp_path):
    shutil.copytree(DATA, tmp_path, dirs_exist_ok=True)
    brink("plot", "run.h5", "-o", "run.png")
    longer = brink("run", "case.toml", "--set", "time.end=0.15", "-o", "run.h5", "--resume")
    assert "resuming at t = 0.1 " in longer.stderr
    with h5py.File(tmp_path / "run.h5") as resumed:
        entered = resumed["left/crossed/h"][()]
        np.testing.assert_allclose(entered, 0.05 * resumed["left/time"][()], rtol=1e-12)
        np.testing.assert_allclose(resumed["totals/h"][()] - 0.4,
                                   entered - resumed["right/crossed/h"][()], rtol=0, atol=1e-14)


def test_an_adaptive_grid_goes_on_from_the_checkpoint(brink, tmp_path):
    shutil.copytree(DATA.with_name("format2_adaptive"), tmp_path, dirs_exist_ok=True)
    brink("plot", "run.h5", "-o", "run.png")
    longer = brink("run", "case.toml", "--set", "time.end=0.5", "-o", "run.h5", "--resume")
    assert "resuming at t = 0.1 " in longer.stderr
    with h5py.File(tmp_path / "run.h5") as resumed:
        cells = resumed["level"][-1] <= 3
        assert 40 < cells.sum() < 320
        assert abs(resumed["h"][-1][cells] @ resumed["width"][-1][cells] - 1) < 1e-14
        assert abs(resumed["right/x"][-1] - (1 + 0.75 * 0.5)) < 1e-3
