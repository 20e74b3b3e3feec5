"""Every version must open and resume the output and the checkpoint of format 1.

They are kept as they are. This made them, in tests/data/format1:

    brink run case.toml -o run.h5 --resume
"""

import pathlib
import shutil

import h5py
import numpy as np
import pytest

DATA = pathlib.Path(__file__).resolve().parents[1] / "data" / "format1"


@pytest.fixture(autouse=True)
def old_files(tmp_path):
    shutil.copytree(DATA, tmp_path, dirs_exist_ok=True)


def test_the_output_opens(brink, tmp_path):
    summary = brink.json("run", "case.toml", "-o", "run.h5", "--resume")
    assert (tmp_path / "run.h5").read_bytes() == (DATA / "run.h5").read_bytes()
    assert summary["time"] == 0.5
    assert [event["to"] for event in summary["events"]] == ["open"]
    brink("plot", "run.h5", "-o", "run.png")
    assert (tmp_path / "run.png").stat().st_size > 0


def test_the_checkpoint_resumes(brink, tmp_path):
    longer = ("run", "case.toml", "--set", "time.end=1")
    assert "resuming at t = 0.5 " in brink(*longer, "-o", "run.h5", "--resume", ranks=2).stderr
    brink(*longer, "-o", "new.h5")
    with h5py.File(tmp_path / "run.h5") as resumed, h5py.File(tmp_path / "new.h5") as new:
        # Later numerics may differ by the truncation error of 40 cells.
        for name in ("time", "x", "h", "u", "right/spilt", "right/mode", "gauges/h", "events/time"):
            np.testing.assert_allclose(resumed[name], new[name], rtol=0, atol=2e-3)
        volume = resumed["totals/h"][()] + resumed["right/spilt"][()]
        np.testing.assert_allclose(volume, 1, rtol=0, atol=1e-4)
