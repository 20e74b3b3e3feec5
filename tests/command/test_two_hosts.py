"""Ranks on two hosts, which tools/two-hosts makes. BRINK_KILLS=50 cuts a host off that often."""

import json
import os
import pathlib
import random
import re
import subprocess
import time

import pytest

from test_converge import numbers
from test_restart import CASE, RUN, same_as_unbroken

TOOL = pathlib.Path(__file__).resolve().parents[2] / "tools" / "two-hosts"

pytestmark = pytest.mark.usefixtures("without_pictures")


@pytest.fixture(autouse=True)
def case_file(tmp_path):
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    if subprocess.run(["unshare", *as_root, "--net", "--pid", "--fork", "--mount-proc", "true"],
                      capture_output=True).returncode != 0:
        pytest.skip("this machine allows no new namespaces")
    (tmp_path / "case.toml").write_text(CASE)


def start(brink, *words):
    process = subprocess.Popen(
        [TOOL, *map(str, words)], cwd=brink.folder, env={**os.environ, "BRINK": brink.path},
        text=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    brink.started.append(process)
    return process


def test_a_run_has_the_same_bits(brink):
    result = brink.finish(start(brink, "--ranks", 2, *RUN, "--json"))
    summary = json.loads(result.stdout)
    assert summary["ranks"] == 4
    assert int(re.search(r"(\d+) bytes crossed", result.stderr)[1]) > 500 * summary["steps"]
    assert same_as_unbroken(brink)


@pytest.mark.parametrize("case", ["case.toml", "alpha_wave"])
def test_a_study_has_the_same_bits(brink, case):
    words = ("converge", case, "--cells", "21,43,87", "-o")
    two = json.loads(brink.finish(start(brink, *words, "two", "--json")).stdout)
    assert numbers(two) == numbers(brink.json(*words, "one"))


def test_a_host_that_is_cut_off_damages_nothing(brink, tmp_path_factory):
    cuts = int(os.environ.get("BRINK_KILLS", 2))
    chance = random.Random(cuts)
    settings = ("--set", "checkpoint.every_seconds=0.01", "--set", "output.every=0.05",
                "--set", "output.series_every=0.05")
    checkpoint = brink.folder / "out.h5.checkpoint"

    def stamp():
        try:
            return checkpoint.stat().st_mtime_ns
        except FileNotFoundError:
            return 0

    for _ in range(cuts):
        trigger, before = tmp_path_factory.mktemp("cut") / "now", stamp()
        process = start(brink, "--cut-when", trigger, *RUN, *settings, "--set", "time.end=4000",
                        "--resume")
        assert brink.wait_until(process, lambda: stamp() > before)
        time.sleep(0.1 * chance.random())
        trigger.touch()
        said = brink.finish(process, 99).stderr
        assert "damaged" not in said and ("resuming at" in said) == (before > 0)
    said = brink(*RUN, *settings, "--set", "time.end=4000", "--resume", "--wall-time", "00:00:00",
                 status=75).stderr
    assert "resuming at" in said and "damaged" not in said
    settings += ("--set", f"time.end={int(brink.contents('out.h5')['@last_time']) + 1}")
    brink.finish(start(brink, *RUN, *settings, "--resume"))
    assert same_as_unbroken(brink, *settings)
