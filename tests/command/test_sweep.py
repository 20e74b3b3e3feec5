"""brink sweep."""

import csv
import os
import signal

import h5py
import numpy as np
import pytest
import xarray

pytestmark = pytest.mark.usefixtures("without_pictures")

SMALL = ("lock_release", "--set", "domain.cells=100", "--set", "time.end=1")
THREE = (*SMALL, "--vary", "parameters.Fr=1,1.2,1.4")
# Long enough to be caught at work.
SLOW = ("lock_release", "--set", "domain.cells=20000", "--set", "time.end=0.3",
        "--vary", "parameters.Fr=1,1.2,1.4")


def rows(brink, folder="lock_release_sweep"):
    with open(brink.folder / folder / "sweep.csv", newline="") as table:
        return list(csv.DictReader(table))


def outputs(brink, folder):
    return list((brink.folder / folder).glob("members/*/*.h5"))


def assert_same(brink, first, second):
    assert rows(brink, first) == rows(brink, second)
    assert brink.differences(f"{first}/sweep.h5", f"{second}/sweep.h5") == []


def test_the_table_and_the_dataset_hold_each_members_own_run(brink):
    common = ("--set", "output={gauges=[0.5, 1.72]}", "--set", "time.end=1")
    report = brink.json("sweep", "lock_release", *common, "--vary", "parameters.Fr=1,1.2",
                        "--vary", "domain.cells=50,80", "--vary", "scheme.preset=default,'fast'")
    table = rows(brink)
    assert [(row["parameters.Fr"], row["domain.cells"], row["scheme.preset"]) for row in table] == [
        (a, b, c) for a in ("1", "1.2") for b in ("50", "80") for c in ("default", "fast")]
    keys = ("parameters.Fr", "domain.cells", "scheme.preset")
    sweep = xarray.open_dataset(brink.folder / "lock_release_sweep/sweep.h5")
    assert sweep["right_x"].dims == keys
    for row, member in zip(table, report["members"]):
        settings = [word for key in keys for word in ("--set", f"{key}={row[key]}")]
        brink("run", "lock_release", *common, *settings, "-o", "own.h5", "--force")
        assert brink.differences("own.h5", f"lock_release_sweep/{row['file']}") == []
        place = sweep.sel({key: member[key] for key in keys})
        with h5py.File(brink.folder / "own.h5") as run:
            assert float(row["right_x"]) == member["right_x"] == run["right/x"][-1]
            assert float(row["crossed_left_hu"]) == run["left/crossed/hu"][-1]
            assert place["right_x"] == run["right/x"][-1] and place["steps"] == run.attrs["steps"]
            assert place["gauges_h"][0] == float(row["gauges_h[0]"]) == run["gauges/h"][-1, 0]
            for name, own in [("snapshot_h", run["h"][-1]), ("series_right_u", run["right/u"][:])]:
                assert np.array_equal(place[name][:len(own)], own)
                assert np.isnan(place[name][len(own):]).all()
        # Only the faster front has reached the second gauge.
        assert (row["gauges_h[1]"] == "") == (row["parameters.Fr"] == "1")


def test_values_may_be_ranges_formulas_and_lists(brink):
    brink("sweep", *SMALL, "--vary", "parameters.Fr=linspace(0.8,1.4,4),2",
          "--vary", "domain.cells=geomspace(20,80,3)", "-o", "a")
    assert [row["parameters.Fr"] for row in rows(brink, "a")[::3]] == "0.8 1 1.2 1.4 2".split()
    assert [row["domain.cells"] for row in rows(brink, "a")[:3]] == ["20", "40", "80"]
    brink("sweep", *SMALL, "--vary", "initial.u=-x*0,max(0, x)", "-o", "b",
          "--vary", 'right.equations=["u = xdot", "xdot = sqrt(h)"],["u = 0"]')
    table = rows(brink, "b")
    assert [row["initial.u"] for row in table] == ["'-x*0"] * 2 + ["max(0, x)"] * 2
    assert [row["right_x"] == "1" for row in table] == [False, True] * 2


def test_a_network_is_swept_by_its_gauges(brink):
    brink("sweep", "bifurcation", "--set", "time.end=0.1", "--vary", "parameters.peak=1e-5,2e-5")
    low, high = (float(row["gauges_q[0]"]) for row in rows(brink, "bifurcation_sweep"))
    assert 0 < low < high


def test_members_that_fail_are_reported_and_do_not_end_the_others(brink):
    words = ("sweep", *SMALL, "--vary", "parameters.Fr=-1,1.2", "--vary", "initial.h=oops,1,1/0")
    done = brink(*words, status=1)
    assert "1 of 6 members finished" in done.stdout
    assert "member 1 (parameters.Fr = -1, initial.h = 1) has failed" in done.stderr
    table = rows(brink)
    assert [row["status"] for row in table] == ["failed"] * 4 + ["finished", "failed"]
    for row, cause in zip(table, ["oops", "the ends meet", "not finite"]):
        assert cause in row["message"] and row["right_x"] == ""
    brink(*words, "-o", "ranks", ranks=2, status=1)
    assert_same(brink, "lock_release_sweep", "ranks")


def test_a_member_whose_process_is_killed_is_tried_again_by_the_next_call(brink):
    process = brink.start("sweep", *SLOW, "--jobs", 1, "-o", "s")
    assert brink.wait_until(process, lambda: outputs(brink, "s"))
    os.kill(brink.ranks_of(process)[0], signal.SIGKILL)
    assert "signal 9" in brink.finish(process, 1).stderr
    assert [row["status"] for row in rows(brink, "s")] == ["failed", "finished", "finished"]
    assert "2 of 3 members are already finished" in brink("sweep", *SLOW, "-o", "s").stderr
    assert [row["message"] for row in rows(brink, "s")] == [""] * 3


def test_a_hundred_members_killed_half_way_give_the_table_of_an_unbroken_sweep(brink):
    words = ("sweep", *SMALL, "--vary", "parameters.Fr=linspace(0.8,1.6,100)", "--jobs", 2)
    brink(*words, "-o", "unbroken")
    process = brink.start(*words, "-o", "killed")
    assert brink.wait_until(process, lambda: len(outputs(brink, "killed")) >= 50)
    brink.kill(process)
    brink.finish(process, -signal.SIGKILL)
    assert not (brink.folder / "killed/sweep.csv").exists()
    assert "of 100 members are already finished" in brink(*words, "-o", "killed").stderr
    assert len(rows(brink, "killed")) == 100
    assert_same(brink, "unbroken", "killed")


def test_a_signal_stops_members_with_checkpoints_on_cores_and_on_ranks(brink):
    brink("sweep", *SLOW, "-o", "unbroken")
    for ranks in (1, 2):
        folder = f"on{ranks}"
        process = brink.start("sweep", *SLOW, "-o", folder, ranks=ranks)
        assert brink.wait_until(process, lambda: outputs(brink, folder))
        process.send_signal(signal.SIGUSR1)
        assert "goes on from there" in brink.finish(process, 75).stderr
        assert list((brink.folder / folder).glob("members/*/*.checkpoint"))
        brink("sweep", *SLOW, "-o", folder)
        assert not list((brink.folder / folder).glob("members/*/*.checkpoint*"))
        assert_same(brink, "unbroken", folder)


def test_each_attempt_within_a_wall_time_gets_somewhere(brink):
    words = ("sweep", *THREE, "--set", "time.end=0.005", "--set", "time.max_step=0.002")
    brink(*words, "-o", "unbroken")
    # Another case's table must not outlast a sweep that stops.
    brink("sweep", *THREE, "-o", "s")
    brink(*words, "-o", "s", "--jobs", 1, "--wall-time", "0:0:0", status=75)
    assert [path.name for path in (brink.folder / "s").iterdir()] == ["members"]
    statuses = []
    while len(statuses) < 20 and statuses[-1:] != [0]:
        done = brink(*words, "-o", "s", "--jobs", 1, "--wall-time", "0:0:0", status=None)
        statuses.append(done.returncode)
    assert set(statuses[:-1]) == {75}
    assert_same(brink, "unbroken", "s")


def test_cores_groups_of_ranks_and_shares_give_one_table(brink):
    brink("sweep", *THREE, "-o", "one", "--jobs", 1)
    brink("sweep", *THREE, "-o", "groups", "--ranks", 2, ranks=4)
    assert sorted(path.name for path in (brink.folder / "groups").iterdir()) == [
        "members", "sweep.csv", "sweep.h5"]
    brink("sweep", *THREE, "-o", "shares", "--share", "1/2")
    brink("sweep", *THREE, "-o", "shares", "--collect", status=1)
    assert [row["status"] for row in rows(brink, "shares")] == [
        "unfinished", "finished", "unfinished"]
    brink("sweep", *THREE, "-o", "shares", "--share", "0/2", ranks=2)
    brink("sweep", *THREE, "-o", "shares", "--collect")
    for folder in ("groups", "shares"):
        assert_same(brink, "one", folder)


def test_members_are_kept_by_their_whole_case(brink):
    brink("sweep", *THREE, "-o", "s")
    before = rows(brink, "s")
    more = brink("sweep", *SMALL, "--vary", "parameters.Fr=1.4,1.6,1", "-o", "s")
    assert "2 of 3 members are already finished" in more.stderr
    assert rows(brink, "s")[0]["right_x"] == before[2]["right_x"]
    assert "already" not in brink("sweep", *THREE, "--set", "initial.h=2", "-o", "s").stderr
    assert rows(brink, "s")[0]["right_x"] != before[0]["right_x"]
    # An output in another's place is not taken for it.
    first, second = (brink.folder / "s" / row["file"] for row in before[:2])
    second.write_bytes(first.read_bytes())
    brink("sweep", *THREE, "-o", "s", "--collect", status=1)
    assert "already" not in brink("sweep", *THREE, "-o", "s", "--force").stderr
    assert rows(brink, "s") == before


@pytest.mark.parametrize("words, cause", [
    (["--vary", "parameters.Fr"], "expected KEY=VALUE,VALUE"),
    (["--vary", "parameters.Fr=1,,2"], "a value is missing"),
    (["--vary", "parameters.Fr=1,1.0"], "given twice"),
    (["--vary", "parameters.Fr=(1,2"], "no partner"),
    (["--vary", "parameters.Fr=linspace(1,2)"], "their number"),
    (["--vary", "parameters.Fr=geomspace(0,2,3)"], "one sign"),
    (["--vary", "parameters.Fr=1", "--vary", "'parameters'.Fr=2"], "sets this key again"),
    (["--vary", "parameters.Fro=1,2"], "did you mean 'Fr'"),
    (["--vary", "initial.h=-1,-2"], "no other member can be run"),
    (["--vary", "initial.h=linspace(1,2,400)", "--vary", "initial.u=linspace(1,2,400)"], "limit"),
    (["--vary", "initial.h=1", "--share", "2/2"], "from 0 to N - 1"),
    (["--vary", "initial.h=1", "--share", "1"], "must be K/N"),
    (["--vary", "initial.h=1", "--ranks", "2"], "does not divide"),
    (["--vary", "initial.h=1", "--jobs", "0"], "1 or more"),
    (["--vary", "initial.h=1", "--collect"], "no such folder"),
])
def test_a_wrong_sweep_writes_nothing(brink, words, cause):
    assert cause in brink("sweep", *SMALL, *words, status=2).stderr
    assert brink.files() == []


def test_a_sweep_never_replaces_its_own_table_of_inputs(brink):
    (brink.folder / "sweep.csv").write_text("0,1\n9,1\n")
    done = brink("sweep", *THREE, "--set",
                 f"tables.f={brink.folder}/sweep.csv", "-o", ".", status=2)
    assert "it is the case's table 'f'" in done.stderr and brink.files() == ["sweep.csv"]


@pytest.mark.parametrize("words", [
    (*SMALL, "--vary", "parameters.Fr=-1,1,1.2", "--vary", "scheme.preset=default,fast"),
    (*SMALL, "--vary", "scheme.preset=default,fast"),
    (*SMALL, "--vary", "parameters.Fr=-1"),
    ("bifurcation", "--set", "time.end=0.1", "--vary", "parameters.peak=1e-5,2e-5"),
])
def test_a_sweep_draws_its_picture(brink, words):
    brink("sweep", *words, "-o", "s", status=None)
    picture = (brink.folder / "s/sweep.png").read_bytes()
    brink("plot", "s", "-o", "again.png")
    assert picture.startswith(b"\x89PNG") and picture == (brink.folder / "again.png").read_bytes()
