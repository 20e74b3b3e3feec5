"""The layout of the output, as other programs see it."""

import subprocess

import h5py
import numpy as np
import pytest
import xarray

GROUPS = ("left", "right", "left/crossed", "right/crossed", "totals", "gauges", "events")
CHANNEL = """
[system]
name = "custom"
conserved = ["{field}"]
flux = ["{field}"]
[domain]
cells = 20
[initial]
{field} = 2
[left]
equations = ["{field} = 2"]
[right]
states = {{ {state} = 0 }}
equations = ["dt({state}) = 3"]
[time]
end = 1
"""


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


@pytest.mark.parametrize("preset", ["default", "fast", "high_order"])
def test_totals_change_by_what_crosses_the_ends_across_restarts_and_ranks(brink, tmp_path, preset):
    run = ("run", "gate", "--set", "domain.cells=40", "--set", f"scheme.preset={preset}")
    brink(*run, "--set", "time.end=2", "--resume", ranks=2)
    brink(*run, "--set", "time.end=3", "--resume", ranks=2)
    brink(*run, "--set", "time.end=3", "-o", "unbroken.h5")
    assert brink.differences("gate.h5", "unbroken.h5") == []
    left, right, totals = (xarray.load_dataset(tmp_path / "gate.h5", group=group)
                           for group in ("left/crossed", "right/crossed", "totals"))
    assert list(right.data_vars) == list(totals.data_vars) == ["h", "hu"]
    assert (right.time == totals.time).all()
    assert right.h[-1] > 0.01, "water has left through the gate"
    for name in totals.data_vars:
        np.testing.assert_allclose(totals[name].values - totals[name].values[0],
                                   left[name] - right[name], rtol=0, atol=1e-13)


@pytest.mark.parametrize("field, state, group", [
    ("q", "s", "crossed"),
    ("crossed", "s", "crossed_"),
    ("q", "crossed", "crossed_"),
    ("crossed_", "crossed", "crossed__"),
])
def test_the_group_crossed_yields_its_name(brink, tmp_path, field, state, group):
    (tmp_path / "case.toml").write_text(CHANNEL.format(field=field, state=state))
    brink("run", "case.toml")
    with h5py.File(tmp_path / "case.h5") as output:
        time = output["right/time"][()]
        np.testing.assert_allclose(output["right"][field], 2, rtol=1e-13)
        np.testing.assert_allclose(output["right"][state], 3 * time, rtol=1e-13)
        for side in ("left", "right"):
            np.testing.assert_allclose(output[side][group][field], 2 * time, rtol=1e-13)
    header = subprocess.run(["ncdump", "-h", tmp_path / "case.h5"], capture_output=True, text=True,
                            check=True)
    assert f"group: {group} " in header.stdout and "phony" not in header.stdout
    brink("plot", "case.h5", "-o", "case.svg")
    assert (tmp_path / "case.svg").stat().st_size > 0


def test_a_later_format_is_refused_and_left_alone(brink, tmp_path):
    run = ("run", "dam_break", "--set", "domain.cells=20", "--resume")
    brink(*run)
    path = tmp_path / "dam_break.h5"
    with h5py.File(path, "r+") as output:
        output.attrs.modify("format_version", 3)
    before = path.read_bytes()
    longer = brink(*run, "--set", "time.end=0.3", status=2)
    assert "has format 3, which needs a later brink" in longer.stderr
    assert "a later version of brink" in brink("plot", path, status=2).stderr
    assert path.read_bytes() == before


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
