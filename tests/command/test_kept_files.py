"""No result and no input is destroyed by surprise; and a table may grow under a run."""

import os
import shutil

import pytest

from test_restart import ONE_STEP, RUN, same_as_unbroken

CASE = """
[tables]
level = { file = "level.csv", outside = "error" }
[system]
name = "shallow_water"
gravity = 1
[domain]
cells = 30
[initial]
h = 1
u = 0
[left]
equations = ["h = level(t)"]
[right]
type = "wall"
[time]
end = 1
[output]
every = 0.25
series_every = 0.125
"""
ROWS = {0: 1, 0.3: 1.02, 0.7: 0.99, 1.1: 1.01}
LONGER = ("--set", "time.end=2")
STUDY = ("converge", "case.toml", "--cells", "10,20,40", "-o")

pytestmark = pytest.mark.usefixtures("without_pictures")


def write_table(brink, rows):
    (brink.folder / "level.csv").write_text("".join(f"{t},{h}\n" for t, h in sorted(rows.items())))


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def case_file(brink):
    (brink.folder / "case.toml").write_text(CASE)
    write_table(brink, ROWS)


def test_a_failed_runs_results_are_kept(brink):
    for kept in ("out.old.h5", "out.old2.h5"):
        brink(*RUN, *LONGER, "--resume", status=1)
        failed = (brink.folder / "out.h5").read_bytes()
        assert brink.contents("out.h5")["time"][0] == (5,)
        assert f"kept as {kept}" in brink(*RUN, *LONGER, "--resume", status=1).stderr
        assert (brink.folder / kept).read_bytes() == failed
        (brink.folder / "out.h5").unlink()


def test_a_killed_runs_results_are_kept(brink):
    endless = ("--set", "time.end=1e4", "--set", "tables.level.outside=hold")
    brink(*RUN, *endless, "--wall-time", "00:00:00", status=75)
    process = brink.start(*RUN, *endless, "--resume", "--set", "checkpoint.every_seconds=0.01")
    previous = brink.folder / "out.h5.checkpoint.previous"
    assert brink.wait_until(process, previous.exists)
    brink.kill(process)
    process.wait()
    for checkpoint in brink.folder.glob("out.h5.checkpoint*"):
        checkpoint.unlink()
    killed = (brink.folder / "out.h5").read_bytes()
    brink(*RUN, *endless, "--resume", *ONE_STEP, status=75)
    assert (brink.folder / "out.old.h5").read_bytes() == killed


def test_an_output_with_only_its_start_is_replaced(brink):
    broken = ("--set", 'left.equations=["h = 1 + (-t)^1.5"]')
    for _ in range(2):
        brink(*RUN, *broken, "--resume", status=1)
    assert brink.files() == ["case.toml", "level.csv", "out.h5"]


def test_damaged_checkpoints_go_aside_with_their_output(brink):
    brink(*RUN, *ONE_STEP, status=75)
    (brink.folder / "out.h5.checkpoint").write_text("damaged")
    brink(*RUN, "--resume")
    assert (brink.folder / "out.old.h5.checkpoint").read_text() == "damaged"


@pytest.mark.parametrize("name", [
    "out.h5", "out.h5.lock", "out.h5.checkpoint", "out.h5.checkpoint.previous",
    "out.h5.checkpoint.new", "out.h5.0123456789abcdef.part",
    "study/study.csv", "study/study.png", "study/20.level", "study/20.level.checkpoint",
])
@pytest.mark.parametrize("give", [os.rename, os.link, os.symlink])
def test_no_name_that_is_written_may_be_a_table(brink, name, give):
    (brink.folder / "study").mkdir()
    give(brink.folder / "level.csv", brink.folder / name)
    table = ("--set", f"tables.level.file={name}") if give is os.rename else ()
    before = snapshot(brink.folder)
    command = (*STUDY, "study") if name.startswith("study") else RUN
    assert "table 'level'" in brink(*command, *table, "--force", status=2).stderr
    assert snapshot(brink.folder) == before


def test_the_case_file_is_not_an_output(brink):
    said = brink("run", "case.toml", "-o", "./case.toml", "--force", ranks=2, status=2).stderr
    assert said.count("it is the case file") == 1
    assert (brink.folder / "case.toml").read_text() == CASE


def test_a_picture_replaces_only_a_picture(brink):
    brink(*RUN)
    (brink.folder / "link.png").symlink_to("level.csv")
    before = snapshot(brink.folder)
    assert "not a picture" in brink("plot", "out.h5", "-o", "link.png", status=2).stderr
    assert snapshot(brink.folder) == before
    for _ in range(2):
        brink("plot", "out.h5")


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("outside", ["error", "hold", "repeat"])
def test_a_table_may_grow_and_change_where_it_is_unread(brink, ranks, outside):
    table = ("--set", f"tables.level.outside={outside}")
    write_table(brink, {**ROWS, 1.5: 1.1})
    brink(*RUN, *table, "--resume", ranks=ranks)
    write_table(brink, {**ROWS, 1.4: 0.98, 2: 1})
    assert "resuming at t = 1 " in brink(*RUN, *table, *LONGER, "--resume", ranks=2).stderr
    assert same_as_unbroken(brink, *table, *LONGER)


def test_a_run_that_reached_the_end_of_its_table_goes_on(brink):
    brink(*RUN, "--resume", "--set", "time.end=1.1")
    write_table(brink, {**ROWS, 2: 1})
    assert "resuming at t = 1.1 " in brink(*RUN, *LONGER, "--resume").stderr


@pytest.mark.parametrize("outside, end, rows", [
    ("error", 1, {**ROWS, 0.3: 1.03}),
    ("error", 1, {**ROWS, 0.5: 1}),
    ("error", 1, {**ROWS, 1.1: 1}),
    ("error", 1, {0: 1, 0.3: 1.02, 0.7: 0.99}),
    ("hold", 1.5, {**ROWS, 2: 1}),
    ("repeat", 1.5, {**ROWS, 2: 1}),
], ids=["a value", "a new row", "the next row", "cut short", "was held", "was repeated"])
def test_a_change_where_a_table_was_read_is_refused(brink, outside, end, rows):
    words = (*RUN, "--resume", "--set", f"tables.level.outside={outside}", "--set")
    # In two attempts, so that the second must remember what the first has read.
    brink(*words, f"time.end={end - 0.01}", ranks=2)
    brink(*words, f"time.end={end}")
    write_table(brink, rows)
    before = snapshot(brink.folder)
    assert "tables.level has changed between 0 and" in brink(*words, "time.end=2", status=2).stderr
    assert snapshot(brink.folder) == before


def test_a_table_that_only_the_last_rank_reads_is_watched(brink):
    mirrored = CASE.replace("[left]", "[LEFT]").replace("[right]", "[left]")
    (brink.folder / "case.toml").write_text(mirrored.replace("[LEFT]", "[right]"))
    brink(*RUN, "--resume", ranks=3)
    write_table(brink, {**ROWS, 0.7: 1, 2: 1})
    assert "tables.level has changed" in brink(*RUN, *LONGER, "--resume", status=2).stderr


def test_a_study_outlasts_a_table_that_grows(brink):
    brink(*STUDY, "study", "--only", 10)
    brink(*STUDY, "study", *ONE_STEP, status=75)
    shutil.copytree(brink.folder / "study", brink.folder / "copy")
    write_table(brink, {**ROWS, 2: 1})
    said = brink(*STUDY, "study").stderr
    assert "10 cells: already finished" in said and "20 cells: resuming" in said
    write_table(brink, {**ROWS, 0.7: 1})
    assert "tables.level has changed" in brink(*STUDY, "copy", status=2).stderr
