"""brink converge: its reports, its kept levels and its refusals."""

import csv
import json
import math

import pytest

WAVE = ("converge", "alpha_wave", "-o", "study")
LOCK = ("converge", "lock_release", "--set", "time.end=5", "-o", "study")

pytestmark = pytest.mark.usefixtures("without_pictures")


def numbers(study):
    return [{**level, "loop_seconds": None} for level in study["levels"]]


def test_reports_agree_and_there_is_a_picture(brink):
    study = brink.json("converge", "alpha_wave", "--cells", "1000,316")
    folder = brink.folder / "alpha_wave_study"
    coarse, fine = study["levels"]
    assert (study["method"], coarse["cells"], fine["cells"]) == ("exact", 316, 1000)
    assert coarse["orders"] == {"h": None, "u": None, "phi": None}
    order = math.log(coarse["errors"]["h"] / fine["errors"]["h"]) / math.log(1000 / 316)
    assert fine["orders"]["h"] == pytest.approx(order) and order > 1.9
    assert fine["right"]["orders"]["h"] > 1.5
    assert fine["orders"]["phi"] is None, "round-off has no order"
    assert json.loads((folder / "study.json").read_text()) == study
    rows = csv.DictReader((folder / "study.csv").read_text().splitlines())
    errors = {(row["cells"], row["place"], row["field"]): row["error"] for row in rows}
    assert float(errors["1000", "right", "u"]) == fine["right"]["errors"]["u"]
    assert f"{fine['errors']['h']:.3e}" in (folder / "study.txt").read_text()
    assert (folder / "study.png").read_bytes().startswith(b"\x89PNG")


def test_finishes_when_python_cannot_draw(brink):
    result = brink(*WAVE, "--cells", "20,40")
    assert "brink plot study" in result.stderr and "order" in result.stdout


def test_carries_on_from_finished_levels(brink):
    first = brink.json(*WAVE, "--cells", "20,40")
    second = brink.json(*WAVE, "--cells", "20,40,80", "--set", "output.every=1")
    assert second["levels"][:2] == first["levels"], "even the seconds are those of the first run"
    again = brink.json(*WAVE, "--cells", "20,40", "--force")
    assert numbers(again) == numbers(first) and again["levels"] != first["levels"]


def test_refuses_another_cases_folder_unless_forced(brink):
    brink(*WAVE, "--cells", "20,40")
    before = (brink.folder / "study/study.json").read_text()
    other = (*WAVE, "--cells", "30,60", "--set", "scheme.theta=1")
    assert "scheme.theta" in brink(*other, status=2).stderr
    assert (brink.folder / "study/study.json").read_text() == before
    brink(*other, "--force")
    assert sorted(path.stem for path in brink.folder.glob("study/*.level")) == ["30", "60"]


def test_computes_damaged_levels_again(brink):
    sound = brink.json(*LOCK, "--cells", "20,40,80")
    for cells, place in ((20, 30), (40, -5)):
        path = brink.folder / f"study/{cells}.level"
        data = bytearray(path.read_bytes())
        data[place] ^= 1
        path.write_bytes(data)
    path = brink.folder / "study/80.level"
    path.write_bytes(path.read_bytes()[:-8])
    result = brink(*LOCK, "--cells", "20,40,80", "--json")
    assert result.stderr.count("damaged") == 3
    assert numbers(json.loads(result.stdout)) == numbers(sound)


def test_jobs_side_by_side_and_on_any_ranks_give_the_same_study(brink):
    cells = ("--cells", "31,67,149")
    whole = brink.json(*LOCK[:-1], "whole", *cells)
    jobs = [brink.start(*LOCK, *cells, "--only", 31),
            brink.start(*LOCK, *cells, "--only", 67, ranks=2)]
    assert [brink.finish(job).stdout for job in jobs] == ["", ""]
    assert "149" in brink(*LOCK, *cells, "--collect", status=2).stderr
    brink(*LOCK, *cells, "--only", 149)
    parts = brink.json(*LOCK, *cells, "--collect", ranks=3)
    assert parts["method"] == "richardson"
    assert parts["limit_positions"] == whole["limit_positions"]
    assert numbers(parts) == numbers(whole)


def test_compares_levels_past_the_exact_solutions_time(brink):
    result = brink("converge", "barrier", "--cells", "50,100,200", "--json")
    assert "until t = 0.5," in result.stderr
    assert json.loads(result.stdout)["method"] == "richardson"


@pytest.mark.parametrize("words, cause", [
    ((*LOCK, "--cells", "20,40"), "at least 3"),
    ((*WAVE, "--cells", "20,20"), "twice"),
    ((*WAVE, "--cells", "0,20"), "positive"),
    ((*WAVE, "--cells", "20,10000000000000"), "memory"),
    ((*WAVE, "--cells", "20,40", "--only", "1"), "not among"),
    ((*WAVE, "--cells", "20,40", "--set", "right.type=wall"), "nonreflecting"),
])
def test_bad_input_writes_nothing(brink, words, cause):
    assert cause in brink(*words, status=2).stderr
    assert brink.files() == []


def test_a_failing_level_is_named(brink):
    broken = ("--set", 'left.equations=["xdot = sqrt(0.1 - t)"]')
    result = brink("converge", "driven_piston", "--cells", "20,40", *broken, status=1)
    assert "with 20 cells" in result.stderr
