"""Stopping, being killed, and resuming. BRINK_KILLS=50 makes the test of kills a long one."""

import math
import os
import random
import resource
import signal
import time

import h5py
import pytest

# A front that moves, a gate that opens and shuts again and again, a state and gauges.
CASE = """
[system]
name = "shallow_water"
gravity = 1
[domain]
cells = 101
[initial]
h = "1 + 0.1*cos(pi*x)"
u = 0
[left]
equations = ["u = xdot", "xdot = 0.1*sin(3*t)"]
[right]
start = "shut"
states = { spilt = 0 }
equations = ["dt(spilt) = h*u"]
[right.modes.shut]
equations = ["u = 0"]
switch = [{ when = "sin(5*t) > 0.5", to = "open" }]
[right.modes.open]
equations = ["u = 0.2*(h - 1)"]
switch = [{ when = "sin(5*t) < 0", to = "shut" }]
[time]
end = 2
[output]
every = 0.25
gauges = [0.02, 0.5]
"""
RUN = ("run", "case.toml", "-o", "out.h5")
ONE_STEP = ("--wall-time", "00:00:00")
ENDLESS = ("--set", "time.end=20000")


@pytest.fixture(autouse=True)
def case_file(tmp_path):
    (tmp_path / "case.toml").write_text(CASE)


def same_as_unbroken(brink, *settings):
    brink("run", "case.toml", "-o", "unbroken.h5", *settings)
    return brink.differences("out.h5", "unbroken.h5") == []


def start_endless(brink, **options):
    process = brink.start(*RUN, *ENDLESS, **options)
    assert brink.wait_until(process, (brink.folder / "out.h5").exists)
    return process


def test_one_command_line_serves_every_attempt(brink):
    for ranks in (1, 3):
        stopped = brink.json(*RUN, "--resume", *ONE_STEP, ranks=ranks, status=75)
    assert stopped["steps"] == 2
    assert brink.contents("out.h5")["@status"] == "stopped"
    finished = brink.json(*RUN, "--resume", ranks=2)
    switches = [math.pi * sixths / 30 for sixths in (1, 6, 13, 18)]
    assert [event["time"] for event in finished["events"]] == pytest.approx(switches, abs=1e-9)
    assert same_as_unbroken(brink)
    before = (brink.folder / "out.h5").read_bytes()
    again = brink.json(*RUN, "--resume", ranks=2)
    assert (brink.folder / "out.h5").read_bytes() == before
    assert again == finished


@pytest.mark.parametrize("number, ranks", [
    (signal.SIGTERM, 1), (signal.SIGINT, 1), (signal.SIGUSR1, 2)])
def test_a_signal_leads_to_a_checkpoint(brink, number, ranks):
    process = start_endless(brink, ranks=ranks)
    process.send_signal(number)
    assert brink.finish(process, 75).stderr.count(f"received {number.name}") == 1
    reached = brink.contents("out.h5")["@last_time"]
    assert brink.json(*RUN, *ENDLESS, "--resume", *ONE_STEP, status=75)["time"] > reached


def test_a_signal_to_one_rank_stops_all(brink):
    process = start_endless(brink, ranks=3)
    os.kill(brink.ranks_of(process)[1], signal.SIGTERM)
    brink.finish(process, 75)


@pytest.mark.parametrize("first", [("--resume",), ()])
def test_a_finished_run_can_be_extended(brink, first):
    brink(*RUN, *first, "--set", "time.end=1", "--set", "output.series_every=0.05")
    short = (brink.folder / "out.h5").read_bytes()
    assert "time.end" in brink(*RUN, "--resume", "--set", "time.end=0.5", status=2).stderr
    result = brink(*RUN, "--resume", "--set", "output.series_every=0.05")
    assert same_as_unbroken(brink, "--set", "output.series_every=0.05")
    if first:
        assert "resuming at t = 1 " in result.stderr
    else:
        assert (brink.folder / "out.old.h5").read_bytes() == short


def test_a_finished_run_without_a_checkpoint_still_gives_its_summary(brink):
    words = ("run", "dam_break", "--set", "domain.cells=30")
    first, second = brink.json(*words), brink.json(*words, "--resume")
    assert second == {**first, "loop_seconds": 0}
    assert "system.gravity" in brink(*words, "--resume", "--set", "system.gravity=2",
                                     status=2).stderr


def test_a_change_of_physics_is_refused_by_name(brink):
    brink(*RUN, *ONE_STEP, status=75)
    before = {name: (brink.folder / name).read_bytes() for name in brink.files()}
    for change in ("system.gravity=2", "domain.cells=99", "scheme.courant=0.4", "output.gauges=[]"):
        assert change.split("=")[0] in brink(*RUN, "--resume", "--set", change, status=2).stderr
    assert {name: (brink.folder / name).read_bytes() for name in brink.files()} == before
    brink(*RUN, "--resume", "--set", "output.every=1", "--set", "checkpoint.every_seconds=9")
    with h5py.File(brink.folder / "out.h5") as output:
        assert list(output["time"]) == [0, 1, 2]


@pytest.mark.parametrize("names", [[".checkpoint"], [".checkpoint", ".checkpoint.previous"]])
def test_damaged_checkpoints_are_reported_and_passed_over(brink, names):
    for _ in range(2):
        brink(*RUN, "--resume", *ONE_STEP, status=75)
    for name in names:
        path = brink.folder / f"out.h5{name}"
        damaged = bytearray(path.read_bytes())
        damaged[-100] ^= 1
        path.write_bytes(damaged)
    message = brink(*RUN, "--resume", ranks=3).stderr
    assert message.count("is damaged") == len(names)
    assert ("out.old.h5" in brink.files()) == (len(names) == 2)
    assert same_as_unbroken(brink)


def test_a_checkpoint_never_meets_another_output(brink):
    brink(*RUN, *ONE_STEP, status=75)
    (brink.folder / "out.h5").unlink()
    assert "is missing" in brink(*RUN, "--resume", status=2).stderr
    brink(*RUN, "--force", "--set", "system.gravity=2")
    assert brink.files() == ["case.toml", "out.h5"]


def test_a_second_run_is_kept_out_until_the_first_dies(brink):
    first = start_endless(brink)
    first.send_signal(signal.SIGSTOP)
    assert "another run is writing" in brink(*RUN, "--force", status=2).stderr
    brink.kill(first)
    brink(*RUN, "--resume")
    assert same_as_unbroken(brink)


def test_snapshots_reach_the_file_while_it_runs(brink):
    # Two snapshots, too small to be written for their size, and then none for a long time.
    process = brink.start(*RUN, "--set", "time.end=1e9", "--set", "output.times=[0, 0.1]")

    def both_are_there():
        try:
            with h5py.File(brink.folder / "out.h5") as output:
                return list(output["time"]) == [0, 0.1]
        except (OSError, KeyError, RuntimeError):
            return False

    assert brink.wait_until(process, both_are_there)


def test_a_file_that_cannot_grow_fails_cleanly_and_resumes(brink):
    settings = ("--set", "domain.cells=100000", "--set", "time.end=1e-4", "--set",
                "output.every=2e-6", "--set", "checkpoint.every_seconds=0.02")

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000_000, 50_000_000))

    result = brink(*RUN, *settings, ranks=2, status=1, preexec_fn=limit_file_size)
    assert result.stderr.count("File too large") == 1
    with h5py.File(brink.folder / "out.h5") as output:
        assert output.attrs["status"] == "failed"
        assert 0 < len(output["time"]) == len(output["h"]) < 51
    assert "resuming" in brink(*RUN, *settings, "--resume").stderr
    assert same_as_unbroken(brink, *settings)


def test_kills_at_random_moments_change_nothing(brink):
    kills = int(os.environ.get("BRINK_KILLS", 6))
    chance = random.Random(kills)
    # Much of the time goes on writing, so that is where many kills fall.
    settings = ("--set", "output.series_every=0.05", "--set", "checkpoint.every_seconds=0.01")
    output = brink.folder / "out.h5"

    def stamp():
        return output.stat().st_mtime_ns if output.exists() else 0

    for left in reversed(range(kills)):
        before = stamp()
        process = brink.start(*RUN, *settings, *ENDLESS, "--resume", ranks=chance.choice([1, 2, 3]))
        brink.wait_until(process, lambda: stamp() != before)
        if left == 0:
            brink.wait_until(process, (brink.folder / "out.h5.checkpoint").exists)
        time.sleep(chance.choice([0.003, 0.1, 0.1]) * chance.random())
        brink.kill(process)
        result = brink.finish(process, None)
        assert "damaged" not in result.stderr and "cannot" not in result.stderr
    assert "resuming at" in brink(*RUN, *settings, *ENDLESS, "--resume", *ONE_STEP,
                                  status=75).stderr
    settings += ("--set", f"time.end={math.ceil(brink.contents('out.h5')['@last_time']) + 1}")
    brink(*RUN, *settings, "--resume", ranks=2)
    assert same_as_unbroken(brink, *settings)
