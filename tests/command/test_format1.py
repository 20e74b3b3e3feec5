"""Every version must open and resume the output, the checkpoint and the study of format 1.

They are kept as they are. This made them, in tests/data/format1:

    brink run case.toml -o run.h5 --resume
    brink converge case.toml --cells 10,20,40 -o study      (only the levels are kept)
    brink run types/case.toml -o types/run.h5 --resume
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


def test_a_resumed_output_keeps_its_format(brink, tmp_path):
    shutil.copytree(DATA, tmp_path / "once")
    run = ("run", "case.toml", "--resume", "--set")
    datasets = brink.contents("run.h5").keys()
    brink(*run, "time.end=0.75", "-o", "run.h5", ranks=2)
    brink(*run, "time.end=1", "-o", "run.h5", "--wall-time", "00:00:00", status=75)
    brink(*run, "time.end=1", "-o", "run.h5", ranks=2)
    resumed = brink.contents("run.h5")
    assert (resumed["@format_version"], resumed["@last_time"]) == (1, 1)
    assert resumed.keys() == datasets
    brink(*run, "time.end=1", "-o", "once/run.h5")
    assert brink.differences("run.h5", "once/run.h5") == []


def test_a_torn_output_is_repaired_in_its_format(brink, tmp_path):
    with open(tmp_path / "run.h5", "r+b") as output:
        output.seek(8)
        output.write(b"?" * 500)
    longer = brink("run", "case.toml", "--set", "time.end=1", "-o", "run.h5", "--resume")
    assert "resuming at t = 0.5 " in longer.stderr
    assert brink.contents("run.h5")["@format_version"] == 1


def test_an_output_that_starts_again_has_the_present_format(brink):
    brink("run", "case.toml", "-o", "run.h5", "--force")
    replaced = brink.contents("run.h5")
    assert replaced["@format_version"] == 2 and "right/crossed/h" in replaced


def test_the_study_carries_on(brink, tmp_path):
    result = brink("converge", "case.toml", "--cells", "10,20,40,80", "-o", "study")
    assert result.stderr.count("already finished") == 3
    assert (tmp_path / "study/80.level").exists()
    for level in DATA.glob("study/*.level"):
        assert (tmp_path / "study" / level.name).read_bytes() == level.read_bytes()


def test_types_that_give_way_resume_in_their_modes(brink, tmp_path):
    longer = ("run", "types/case.toml", "--set", "time.end=0.15")
    assert "resuming at t = 0.1 " in brink(*longer, "-o", "types/run.h5", "--resume").stderr
    with h5py.File(tmp_path / "types" / "run.h5") as resumed:
        left, right = resumed["left"], resumed["right"]
        assert list(left["mode"]) == [3] * 4 and list(right["mode"]) == [1] * 4
        np.testing.assert_allclose(left["h"][()] * left["u"][()], 0.05, rtol=1e-12)
        np.testing.assert_allclose(left["phi"], 2, rtol=1e-12)
        np.testing.assert_allclose(right["u"][-1] ** 2, right["h"][-1], rtol=1e-12)
        assert abs(right["h"][-1] - 4 / 9) < 0.01
