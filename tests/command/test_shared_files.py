"""Ranks on nodes that cache names, on the mock of tests/mock; and what MPI-IO does to a folder."""

import os
import pathlib
import re
import shutil

import pytest

from test_converge import numbers
from test_restart import CASE, ENDLESS, ONE_STEP, RUN, same_as_unbroken

OFTEN = ("--set", "checkpoint.every_seconds=1e-9", "--set", "time.end=1")
STUDY = ("converge", "case.toml", "--cells", "20,40,80", "--set", "time.end=0.1", "-o")

pytestmark = pytest.mark.usefixtures("without_pictures")


@pytest.fixture
def cluster(brink, tmp_path, tmp_path_factory):
    """The environment of a cluster whose ranks 1 and 2 never forget a name."""
    (tmp_path / "case.toml").write_text(CASE)
    private = tmp_path_factory.mktemp("node")
    mock = pathlib.Path(brink.path).parent / "tests" / "libmock_cluster.so"
    assert mock.exists(), "build with -DBRINK_TESTS=ON"
    return {"LD_PRELOAD": str(mock), "MOCK_FOLDER": str(tmp_path), "MOCK_STALE": "12",
            "MOCK_CACHE": str(private), "MOCK_LOG": str(private / "log"),
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}


def logged(cluster, kind):
    lines = pathlib.Path(cluster["MOCK_LOG"]).read_text().splitlines()
    return [line.split()[1] for line in lines if line.split()[0] == kind]


def test_a_stale_name_spoils_no_checkpoint(brink, cluster):
    brink(*RUN, *OFTEN, ranks=3, env=cluster)
    drafts = [name for name in logged(cluster, "create") if ".checkpoint" in name]
    assert len(drafts) == len(set(drafts)) > 10
    for name in ("out.h5.checkpoint", "out.h5.checkpoint.previous"):
        copy = brink.folder / "copy" / name
        copy.mkdir(parents=True)
        shutil.copy(brink.folder / "out.h5", copy)
        shutil.copy(brink.folder / name, copy / "out.h5.checkpoint")
        said = brink("run", "case.toml", "-o", copy / "out.h5", "--resume").stderr
        assert "resuming at" in said and "damaged" not in said


def test_attempts_resume_from_the_newest_checkpoint(brink, cluster):
    for attempt in range(1, 5):
        summary = brink.json(*RUN, "--resume", *ONE_STEP, ranks=3, env=cluster, status=75)
        assert summary["steps"] == attempt
    assert "damaged" not in brink(*RUN, "--resume", ranks=3, env=cluster).stderr
    assert same_as_unbroken(brink)
    assert not [name for name in brink.files() if name.endswith((".part", ".lock"))]


def test_an_output_that_was_moved_aside_is_not_written_to(brink, cluster):
    brink(*RUN, "--set", "time.end=1", ranks=2, env=cluster)
    short = (brink.folder / "out.h5").read_bytes()
    brink(*RUN, "--resume", "--set", "output.every=0.1", ranks=2, env=cluster)
    assert (brink.folder / "out.old.h5").read_bytes() == short
    assert same_as_unbroken(brink, "--set", "output.every=0.1")


def test_a_stale_lock_lets_no_second_run_in(brink, cluster):
    node = {**cluster, "MOCK_STALE": "01", "MOCK_REFRESH": "1"}
    brink(*RUN, ranks=2, env={**node, "MOCK_REFRESH": "", "MOCK_STALE": "1"})
    cache = pathlib.Path(cluster["MOCK_CACHE"])
    shutil.copytree(cache / "1", cache / "0")
    first = brink.start(*RUN, "--force", *ENDLESS)
    assert brink.wait_until(first, (brink.folder / "out.h5.lock").exists)
    assert "another run is writing" in brink(*RUN, "--force", ranks=2, env=node, status=2).stderr


def test_levels_are_read_from_the_right_file(brink, cluster):
    brink(*STUDY, "study", "--set", "system.gravity=2", ranks=2, env=cluster)
    again = brink.json(*STUDY, "study", "--force", ranks=2, env=cluster)
    assert numbers(again) == numbers(brink.json(*STUDY, "plain"))


def test_a_folder_that_is_not_shared_is_refused(brink, cluster, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("other")
    for name in ("case.toml", "out.h5.lock"):
        (elsewhere / name).write_text(CASE)
    move = ("sh", "-c", f'[ "$OMPI_COMM_WORLD_RANK" = 0 ] || cd {elsewhere}; exec "$@"', "sh")
    assert "every node shares" in brink(*RUN, ranks=2, wrapper=move, status=2).stderr
    assert brink.files() == ["case.toml"]


@pytest.mark.parametrize("command", [RUN, (*STUDY, "study")])
def test_ranks_that_read_different_cases_are_refused(brink, cluster, tmp_path_factory, command):
    elsewhere = tmp_path_factory.mktemp("other")
    (elsewhere / "case.toml").write_text(CASE.replace("gravity = 1", "gravity = 2"))
    move = ("sh", "-c", f'[ "$OMPI_COMM_WORLD_RANK" = 0 ] || cd {elsewhere}; exec "$@"', "sh")
    said = brink(*command, ranks=2, wrapper=move, status=2).stderr
    assert "rank 1 has read another system.gravity" in said


def test_no_file_is_made_for_each_rank(brink, cluster):
    brink(*RUN, ranks=3, env={**cluster, "MOCK_STALE": ""})
    created = {re.sub("[0-9a-f]{16}", "*", name) for name in logged(cluster, "create")}
    assert created == {"out.h5.lock", "out.h5.*.part"}


@pytest.mark.parametrize("ranks", [1, 2])
def test_hints_reach_mpi_io(brink, cluster, ranks):
    hints = {"MOCK_STALE": "", "BRINK_IO_HINTS": "striping_factor=8; cb_config_list=a:1,b:1;"}
    brink(*RUN, "--resume", ranks=ranks, env={**cluster, **hints})
    for hint in ("striping_factor=8", "cb_config_list=a:1,b:1"):
        assert logged(cluster, "creating").count(hint) == 2, "the output and its checkpoint"
        assert (hint in logged(cluster, "opening")) == (ranks > 1)
    assert same_as_unbroken(brink)


@pytest.mark.parametrize("hints", ["striping_factor", "a=1,b=2", "=3"])
def test_a_bad_hint_is_refused(brink, hints):
    said = brink("run", "dam_break", env={"BRINK_IO_HINTS": hints}, status=2).stderr
    assert f"BRINK_IO_HINTS: '{hints}'" in said
    assert brink.files() == []


@pytest.mark.parametrize("launcher, cure", [
    ({"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "2"}, "--mpi=pmix"),
    ({"PMI_SIZE": "4"}, "mpirun of the MPI"),
])
def test_copies_that_mpi_has_not_joined_are_refused(brink, launcher, cure):
    for command in (("run", "dam_break"), ("converge", "alpha_wave", "--cells", "20,40")):
        said = brink(*command, env=launcher, status=2).stderr
        assert "4 copies" in said and cure in said
    assert brink.files() == []
    brink("run", "dam_break", env={**launcher, "BRINK_ALONE": "1"})


@pytest.mark.parametrize("launcher", [
    {"SLURM_NTASKS": "4", "SLURM_PROCID": "0"},
    {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0", "SLURM_PTY_PORT": "1"},
], ids=["batch script", "terminal"])
def test_one_process_in_a_larger_job_runs(brink, launcher):
    assert brink.json("run", "dam_break", env=launcher)["ranks"] == 1
