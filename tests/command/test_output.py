"""The layout of the output, as other programs see it."""

import subprocess

import h5py
import numpy as np
import xarray

GROUPS = ("left", "right", "totals", "gauges", "events")


def test_h5py_ncdump_and_xarray_open_it(brink, tmp_path):
    result = brink.json("run", "gate", "--set", "domain.cells=40", "--set", "time.end=2",
                        "--set", "output.gauges=[0.5, 7]", "-o", "out.h5", ranks=2)
    path = tmp_path / "out.h5"
    (event,) = result["events"]
    assert (event["end"], event["from"], event["to"]) == ("right", "closed", "open")

    with h5py.File(path) as output:
        assert output.attrs["format_version"] == 2
        assert output.attrs["status"] == "finished"
        assert output["h"].dtype == np.float64
        assert list(output["time"]) == [k * 0.1 for k in range(21)]
        np.testing.assert_allclose(output["x"][0], (np.arange(40) + 0.5) / 40, rtol=1e-14)
        np.testing.assert_allclose(output["h"][()].mean(axis=1), output["totals/h"][::5], 1e-13)

    header = subprocess.run(["ncdump", "-h", path], capture_output=True, text=True, check=True)
    for line in ("double h(time, cell)", "int mode(sample)", "double u(sample, gauge)",
                 "string from(event)"):
        assert line in header.stdout
    assert "phony" not in header.stdout

    assert dict(xarray.load_dataset(path).h.sizes) == {"time": 21, "cell": 40}
    right, gauges, events = (
        xarray.load_dataset(path, group=group) for group in ("right", "gauges", "events"))
    assert right["mode"].flag_meanings == "closed open"
    assert (right["mode"] == (right.time >= event["time"])).all()
    assert (gauges.inside == [1, 0]).all()
    assert (gauges.h.notnull() == gauges.inside).all()
    assert list(events.time) == [event["time"]] and list(events["to"]) == ["open"]


def test_groups_with_nothing_in_them_open_too(brink, tmp_path):
    brink("run", "dam_break", "--set", "domain.cells=20")
    subprocess.run(["ncdump", tmp_path / "dam_break.h5"], capture_output=True, check=True)
    opened = {name: xarray.load_dataset(tmp_path / "dam_break.h5", group=name) for name in GROUPS}
    assert opened["events"].sizes["event"] == 0
    assert opened["left"].time[-1] == 0.25


def test_the_stored_case_gives_the_same_run(brink, tmp_path):
    brink("run", "lock_release", "--set", "domain.cells=31", "--set", "parameters.Fr=1.1")
    (tmp_path / "again.toml").write_text(brink.contents("lock_release.h5")["@case"])
    brink("run", "again.toml")
    assert brink.differences("lock_release.h5", "again.h5") == []


def test_a_link_leads_to_the_output(brink, tmp_path):
    (tmp_path / "scratch").mkdir()
    (tmp_path / "out.h5").symlink_to("scratch/real.h5")
    brink("run", "dam_break", "--set", "domain.cells=20", "-o", "out.h5")
    assert (tmp_path / "out.h5").is_symlink()
    assert brink.contents("scratch/real.h5")["@status"] == "finished"
