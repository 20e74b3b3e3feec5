"""What run, open and converge give back."""

import os
import pickle
import shutil
import sys
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import brink
from conftest import CMAKE_COMMAND, ROOT, SMALL, call, channel


def bits(variable):
    values = variable.values
    return values.dtype.kind, values.tolist() if values.dtype.kind == "U" else values.tobytes()


@pytest.mark.filterwarnings("ignore::brink.CaseWarning")
@pytest.mark.parametrize("case, levels", [
    ("lock_release", 0), ("sod", 0), ("flood_weir", 0), ("barrier", 0), ("stent", 0),
    ("confluence", 0), ("two_gases", 0), ("road_merge", 0), ("sod", 6), ("road_merge", 2)])
def test_results_in_memory_are_the_file_of_the_cmake_command_as_netcdf_reads_it(case, levels):
    result = brink.run(case, set={"adapt.levels": levels})
    assert os.listdir() == []
    call(CMAKE_COMMAND, "run", case, "--set", f"adapt.levels={levels}", "-o", "run.h5")
    groups = xr.open_groups("run.h5", engine="netcdf4")
    assert sorted(groups) == sorted(result.groups)
    assert result.attrs == groups["/"].attrs
    for path, expected in groups.items():
        found = result[path].to_dataset(inherit=False)
        assert set(found.coords) == set(expected.coords), path
        assert set(found.variables) == set(expected.variables), path
        for name in expected.variables:
            assert found[name].dims == expected[name].dims
            assert bits(found[name]) == bits(expected[name]), (path, name)
    xr.testing.assert_identical(brink.open("run.h5"), result)
    with brink.open("run.h5", load=False) as lazy:
        np.testing.assert_array_equal(lazy["x"][-1, ::-2], result["x"][-1, ::-2])
        for twin in (lazy.copy(deep=True), pickle.loads(pickle.dumps(lazy))):
            np.testing.assert_array_equal(twin["x"][1:, 2], result["x"][1:, 2])
            xr.testing.assert_identical(twin.load(), result)
        xr.testing.assert_identical(lazy.load(), result)


def test_the_installed_command_has_its_files_and_the_bits_of_the_cmake_build():
    command = Path(sys.executable).with_name("brink")
    call(command, "run", "lock_release", "-o", "pip.h5")
    call(CMAKE_COMMAND, "run", "lock_release", "-o", "cmake.h5")
    xr.testing.assert_identical(brink.open("pip.h5"), brink.open("cmake.h5"))
    assert brink.cases() == sorted(path.stem for path in (ROOT / "jobs/cases").glob("*.toml"))
    # Not those of the source tree, which the command would fall back on.
    assert str(ROOT / "jobs") not in call(command, "check", "flood_weir").stdout
    assert "artery" in call(sys.executable, "-m", "brink", "systems").stdout
    call(command, "run", "no_such_case", status=2)
    call(command, "plot", "pip.h5")
    assert Path("pip.png").read_bytes() == brink.plot("pip.h5", "module.png").read_bytes()


def test_each_series_is_selected_by_its_own_times():
    result = brink.run("lock_release", set={"domain.cells": 400})
    # Until t = 4.05 the front runs at 0.75.
    assert float(result["right/x"].sel(time=2)) == pytest.approx(2.5, abs=1e-3)
    assert result["right/x"][5:9]["time"].values == pytest.approx([0.05, 0.06, 0.07, 0.08])
    assert float(result["h"].sel(time=2)["time"]) == 2
    # Snapshots of two runs meet at equal times, and not row by row.
    other = brink.run("lock_release",
                      set={"output.every": 0.25, "time.end": 5, "domain.cells": 400})
    for difference in (result["h"] - other["h"], result.h - other.h):
        assert difference["time"].values.tolist() == [0.5 * k for k in range(11)]
        assert abs(difference).max() < 1e-3


def test_series_of_two_runs_meet_at_equal_times():
    long, short = (brink.run("lock_release", set={**SMALL, "time.end": end,
                                                  "output.series_every": end / 100})["right/x"]
                   for end in (4, 2))
    assert long.shape == short.shape
    difference = long - short
    assert difference.size == 51 and abs(difference).max() < 1e-3


def test_a_name_a_path_and_a_dict_are_one_case():
    path = ROOT / "jobs/cases/barrier.toml"
    expected = brink.run("barrier", set=SMALL)
    for case in (path, str(path), tomllib.loads(path.read_text()), tomllib.loads(expected.case)):
        found = brink.run(case, set=SMALL)
        xr.testing.assert_equal(found, expected)
        assert found.attrs["settings"] == expected.attrs["settings"]


def test_a_gauge_outside_the_domain_reads_nan():
    gauges = brink.run("lock_release", set={**SMALL, "output.gauges": np.array([1.5])})["gauges"]
    assert 0 < int(gauges["inside"].sum()) < gauges["inside"].size
    assert (np.isnan(gauges["h"]) == (gauges["inside"] == 0)).all()


def test_an_output_is_kept_unless_forced_and_can_be_extended():
    first = brink.run("lock_release", set=SMALL, output="run.h5", resume=True)
    with pytest.raises(brink.InputError, match="already exists"):
        brink.run("sod", output="run.h5")
    xr.testing.assert_identical(brink.open("run.h5"), first)
    longer = {**SMALL, "time.end": 2}
    extended = brink.run("lock_release", set=longer, output="run.h5", resume=True)
    xr.testing.assert_identical(extended, brink.run("lock_release", set=longer))
    assert "rho" in brink.run("sod", output="run.h5", force=True)


def test_a_run_that_meets_its_wall_time_says_so_and_resumes():
    with pytest.raises(brink.Stopped, match="resume=True") as stop:
        brink.run("lock_release", set=SMALL, output="run.h5", wall_time=0)
    assert stop.value.result.attrs["status"] == "stopped"
    resumed = brink.run("lock_release", set=SMALL, output="run.h5", resume=True)
    xr.testing.assert_identical(resumed, brink.run("lock_release", set=SMALL))


def test_stored_outputs_of_every_format_open_whole():
    outputs = list((ROOT / "tests/data").rglob("*.h5"))
    assert outputs
    for path in outputs:
        result = brink.open(shutil.copy(path, "."))
        with h5py.File(path) as file:
            rows = len(file["time"])
            assert result.attrs["format_version"] == file.attrs["format_version"]
            x = file["x"][:rows]
            x[x == file["x"].attrs.get("_FillValue")] = np.nan
            np.testing.assert_array_equal(result["x"], x)
            for name in file["totals"]:
                np.testing.assert_array_equal(result["totals"][name], file["totals"][name])


def test_open_leaves_out_rows_that_a_kill_has_left_half_written():
    expected = brink.run(channel(), output="run.h5")
    with h5py.File("run.h5", "r+") as file:
        for name in ("x", "h", "left/x"):
            file[name].resize(len(file[name]) + 1, axis=0)
    xr.testing.assert_identical(brink.open("run.h5"), expected)


def test_open_refuses_what_is_not_brinks():
    Path("text.h5").write_text("text")
    h5py.File("other.h5", "w").close()
    brink.run(channel(), output="later.h5").to_netcdf("saved.nc")
    with h5py.File("later.h5", "r+") as file:
        file.attrs["format_version"] = 99
    for path, cause in [("text.h5", "cannot be read"), ("other.h5", "not an output"),
                        ("later.h5", "later version"), ("none.h5", "no such"),
                        (".", "no finished"), ("saved.nc", "open it with xarray")]:
        with pytest.raises(brink.InputError, match=cause):
            brink.open(path)


def test_a_study_has_the_orders_and_the_numbers_of_the_command():
    study = brink.converge("alpha_wave", np.array([100, 200, 400]))
    assert os.listdir() == []
    # The left end's law gives h, so its error there is round-off, and has no order.
    domain, left, right = study["order"].sel(field="h", cells=400).values
    assert domain > 1.9 and right > 1.9 and np.isnan(left)
    call(CMAKE_COMMAND, "converge", "alpha_wave", "--cells", "100,200,400", "-o", "study")
    xr.testing.assert_equal(brink.open("study").drop_vars("loop_seconds"),
                            study.drop_vars("loop_seconds"))


def test_a_study_without_an_exact_solution_finds_the_front():
    study = brink.converge("lock_release", refine=[1, 2, 4], set={"domain.cells": 200}, output="s")
    assert float(study["limit_position"].sel(place="right")) == pytest.approx(7.718367, abs=1e-4)
    assert study["difference"].sel(place="domain", field="h")[:2].notnull().all()
    xr.testing.assert_identical(brink.open("s"), study)


def test_a_study_of_a_network_has_no_ends():
    study = brink.converge("bifurcation", refine=[1, 2, 4], set={"time.end": 0.02})
    assert study["place"].values.tolist() == ["domain"] and study["error"].notnull().any()
