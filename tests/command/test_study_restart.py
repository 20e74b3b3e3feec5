"""Studies that stop, are killed and go on. BRINK_KILLS=50 makes the test of kills a long one."""

import json
import os
import pathlib
import random
import shutil
import signal
import time

import pytest

from test_converge import numbers
from test_restart import CASE, ENDLESS, ONE_STEP

STUDY = ("converge", "case.toml", "--cells", "20,40,80", "--set", "time.end=0.2", "-o", "study")
FORMAT1 = pathlib.Path(__file__).resolve().parents[1] / "data" / "format1"
REPORTS = ["study.csv", "study.json", "study.txt"]

pytestmark = pytest.mark.usefixtures("without_pictures")


@pytest.fixture(autouse=True)
def case_file(tmp_path):
    (tmp_path / "case.toml").write_text(CASE)


def in_study(brink):
    return sorted(path.name for path in (brink.folder / "study").iterdir())


def same_as_unbroken(brink, words):
    """Compares every number but the seconds, and the cells that the levels hold."""
    unbroken = brink.json(*words, "unbroken")
    broken = json.loads((brink.folder / "study/study.json").read_text())
    for level in (brink.folder / "unbroken").glob("*.level"):
        ours = (brink.folder / "study" / level.name).read_bytes()
        assert ours.partition(b"\0")[2] == level.read_bytes().partition(b"\0")[2]
    return {**broken, "levels": numbers(broken)} == {**unbroken, "levels": numbers(unbroken)}


@pytest.mark.parametrize("force", [(), ("--force",)])
def test_one_command_line_serves_every_attempt(brink, force):
    words = ("converge", "case.toml", "--cells", "8,12,18", "--set", "time.end=0.03", "-o")
    attempts = 0
    while True:
        attempts += 1
        assert attempts < 20
        ranks = 2 if attempts % 3 == 0 else 1
        result = brink(*words, "study", *force, *ONE_STEP, ranks=ranks, status=None)
        if result.returncode != 75:
            break
        assert result.stdout == "" and "the same command goes on" in result.stderr
    assert result.returncode == 0, result.stderr
    study = json.loads((brink.folder / "study/study.json").read_text())
    assert attempts == sum(level["steps"] for level in study["levels"]) > 3, "one step each"
    assert in_study(brink) == ["12.level", "18.level", "8.level", *REPORTS]
    assert same_as_unbroken(brink, words)


@pytest.mark.parametrize("number, ranks", [(signal.SIGINT, 1), (signal.SIGUSR1, 2)])
def test_a_signal_leads_to_a_checkpoint(brink, number, ranks):
    words = (*STUDY, "--only", 40, *ENDLESS)
    process = brink.start(*words, ranks=ranks)
    assert brink.wait_until(process, (brink.folder / "study/40.level.lock").exists)
    process.send_signal(number)
    assert brink.finish(process, 75).stderr.count(f"received {number.name}") == 1
    assert "40 cells: resuming at" in brink(*words, *ONE_STEP, status=75).stderr


@pytest.mark.parametrize("case", [
    ("case.toml", "--cells", "12,24,48,400", "--set", "time.end={}"),
    ("alpha_wave", "--cells", "12,24,48,400", "--set", "time.end={}"),
], ids=["richardson", "exact"])
def test_kills_at_random_moments_change_nothing(brink, case):
    kills = int(os.environ.get("BRINK_KILLS", 5))
    chance = random.Random(kills)
    words = ("converge", *(word.format(2 * kills) for word in case), "-o")
    # A checkpoint every few steps, so that most kills fall within one.
    often = ("--set", "checkpoint.every_seconds=1e-9")
    folder = brink.folder / "study"

    def stamp():
        return folder.stat().st_mtime_ns if folder.exists() else 0

    for _ in range(kills):
        before = stamp()
        process = brink.start(*words, "study", *often, ranks=chance.choice([1, 2, 3]))
        brink.wait_until(process, lambda: stamp() != before)
        time.sleep(chance.choice([0.01, 0.1]) * chance.random())
        brink.kill(process)
        killed = brink.finish(process, None)
        assert killed.returncode == -signal.SIGKILL, "the study must outlast the kills"
        assert "damaged" not in killed.stderr and "cannot" not in killed.stderr
    brink(*words, "study", *ONE_STEP, ranks=3, status=75)
    brink(*words, "study", ranks=2)
    assert [name for name in in_study(brink) if not name.endswith(".level")] == REPORTS
    assert same_as_unbroken(brink, words)


def test_a_damaged_checkpoint_is_passed_over(brink):
    for _ in range(2):
        brink(*STUDY, *ONE_STEP, status=75)
    path = brink.folder / "study/20.level.checkpoint"
    # Damage that makes it look like another case's.
    path.write_bytes(path.read_bytes().replace(b"system.gravity = 1", b"system.gravity = 3"))
    said = brink(*STUDY, ranks=2).stderr
    assert said.count("is damaged") == 1 and "resuming at" in said
    assert same_as_unbroken(brink, STUDY[:-1])


def test_a_stored_level_needs_no_cells_for_the_ranks_that_go_on(brink):
    words = ("converge", "case.toml", "--cells", "8,40,80", "--set", "time.end=0.2", "-o")
    assert "8 cells are too few for 3 ranks" in brink(*words, "study", ranks=3, status=2).stderr
    brink(*words, "study", "--only", 8)
    brink(*words, "study", ranks=3)
    assert same_as_unbroken(brink, words)


def test_another_cases_checkpoint_is_refused_unless_forced(brink):
    brink(*STUDY, "--only", 80, *ONE_STEP, status=75)
    other = (*STUDY[:-2], "--set", "system.gravity=2", "-o")
    assert "system.gravity was 1" in brink(*other, "study", status=2).stderr
    assert in_study(brink) == ["80.level.checkpoint"]
    assert "resuming" not in brink(*other, "study", "--force").stderr
    assert same_as_unbroken(brink, other)


def test_forcing_throws_away_the_checkpoint_of_a_plain_attempt(brink):
    brink(*STUDY, *ONE_STEP, status=75)
    assert "resuming" not in brink(*STUDY, "--force").stderr


def test_two_jobs_never_share_a_level(brink):
    words = (*STUDY, "--only", 40, *ENDLESS)
    first = brink.start(*words)
    assert brink.wait_until(first, (brink.folder / "study/40.level.lock").exists)
    assert "another run is writing" in brink(*words, status=2).stderr


def test_the_table_says_which_version_made_each_level(brink):
    shutil.copytree(FORMAT1, brink.folder, dirs_exist_ok=True)
    now = brink("--version").stdout.split()[1]
    words = ("converge", "case.toml", "-o", "study", "--cells")
    assert "brink 0.1.0 computed 10, 20, 40 cells" in brink(*words, "10,20,40", "--collect").stdout
    table = brink(*words, "10,20,40,80").stdout
    assert f"brink {now} computed 80 cells" in table and "--force" in table
    levels = brink.json(*words, "10,20,40,80", "--collect")["levels"]
    assert [level["brink_version"] for level in levels] == ["0.1.0"] * 3 + [now]
    assert "note" not in brink(*words, "10,20,40,80", "--force").stdout
