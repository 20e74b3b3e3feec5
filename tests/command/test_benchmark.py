"""The structure and the arithmetic of tools/benchmark. Nothing here depends on a timing."""

import json
import shlex
import subprocess
import sys
from statistics import median

import pytest

from conftest import MPIRUN, PATIENCE, ROOT

# Takes 1, 4, 9, ... microseconds a cell-step in successive calls, so that rounds differ.
PEER = """\
import json, pathlib, sys
problem, cells, steps = sys.argv[1], int(sys.argv[2]), int((sys.argv[3:] or [10])[0])
with open("calls", "a") as calls:
    calls.write(".")
cost = 1e-6 * len(pathlib.Path("calls").read_text()) ** 2
print(json.dumps({"loop_seconds": cost * cells * steps, "steps": steps, "cells": cells,
                  "error": None if problem == "smooth" else 2e-3}))
"""


def benchmark(brink, *words, status=0):
    done = subprocess.run(
        [sys.executable, ROOT / "tools" / "benchmark", *words, "--quick", "--brink", brink.path,
         "--json", "results.json"],
        cwd=brink.folder, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == status, done.stderr
    return done


def results(brink):
    return json.loads((brink.folder / "results.json").read_text())


def peer(brink, script=PEER):
    (brink.folder / "peer.py").write_text(script)
    return shlex.join([sys.executable, "peer.py"])


def ratio(above, below):
    return pytest.approx(median(a / b for a, b in zip(above["rounds"], below["rounds"])))


def test_costs_are_compared_round_by_round(brink):
    done = benchmark(brink, "cost", "--presets", "fast", "--cells", "100", "--rounds", "3",
                     "--water-peer", peer(brink))
    rows = {(row["system"], row["solver"]): row for row in results(brink)["cost"]["runs"]}
    assert len(rows) == 5
    water, custom = rows["water", "fast"], rows["water_custom", "fast"]
    assert rows["water", "peer"]["rounds"] == pytest.approx([4000, 9000, 16000])
    assert water["peer_ratio"] == ratio(rows["water", "peer"], water)
    assert custom["native_ratio"] == ratio(custom, water)
    assert "peer_ratio" not in rows["euler", "fast"]
    assert "| water | peer | 9,000 |" in done.stdout


def test_the_peers_error_is_the_target(brink):
    benchmark(brink, "accuracy", "--presets", "fast", "--gas-peer", peer(brink),
              "--problems", "dam_break,sod", "--picture", "errors.png")
    found = results(brink)["accuracy"]
    rows = {(row["problem"], row["solver"]): row for row in found["runs"]}
    assert all(row["error"] <= row["target"] for row in rows.values())
    assert rows["dam_break", "fast"]["target"] == pytest.approx(1e-3)
    sod = rows["sod", "fast"]
    assert sod["target"] == 2e-3
    assert sod["peer_ratio"] == ratio(rows["sod", "peer"], sod)
    coarser = brink.json("run", "sod", "--set", f"domain.cells={sod['cells'] * 2 // 3}")
    assert coarser["errors"]["rho"] > sod["target"]
    assert {point["problem"] for point in found["curves"]} == {"dam_break", "sod"}
    assert (brink.folder / "errors.png").read_bytes().startswith(b"\x89PNG")


def test_each_named_peer_is_refined_and_the_fastest_is_compared(brink):
    # First order, at a cost that its first argument sets.
    command = peer(brink, """\
import json, sys
cost, cells = float(sys.argv[1]), int(sys.argv[3])
print(json.dumps({"loop_seconds": cost * cells**2, "steps": cells, "cells": cells,
                  "error": 0.2999 / cells}))
""")
    benchmark(brink, "accuracy", "--presets", "fast", "--problems", "dam_break,sod",
              "--peer", "Slow", "sod", f"{command} 2e-7", "--peer", "Quick", "sod",
              f"{command} 1e-7", "--peer", "Hopeless", "sod", f"{command} 1",
              "--picture", "errors.png")
    found = results(brink)["accuracy"]
    rows = {row["solver"]: row for row in found["runs"] if row["problem"] == "sod"}
    assert 300 <= rows["Slow"]["cells"] == rows["Quick"]["cells"] <= 306
    assert "seconds" not in rows["Hopeless"]
    for solver in ("fast", "fast, adaptive"):
        assert rows[solver]["peer"] == "Quick"
        assert rows[solver]["peer_ratio"] == ratio(rows["Quick"], rows[solver])
    assert not any("peer" in row for row in found["runs"] if row["problem"] == "dam_break")
    assert {point["solver"] for point in found["curves"] if point["is_peer"]} == {
        "Slow", "Quick", "Hopeless"}


@pytest.mark.parametrize("words, cause", [
    (["fast", "sod", "true"], "the name 'fast' is taken"),
    (["Mine", "sods", "true"], "the problems are dam_break, sod"),
])
def test_a_peer_needs_its_own_name_and_known_problems(brink, words, cause):
    assert cause in benchmark(brink, "accuracy", "--peer", *words, status=2).stderr


def test_scaling_and_shares_cover_ranks_and_threads(brink, monkeypatch):
    # There may be fewer free cores than threads, so those that wait must give way.
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
    benchmark(brink, "scaling", "shares", "--cores", "2", "--mpirun", shlex.join(MPIRUN))
    found = results(brink)
    alone, ranks, threads = found["scaling"]["weak"]
    assert (ranks["ranks"], threads["threads"], ranks["cells"]) == (2, 2, 2 * alone["cells"])
    assert ranks["speedup"] == ratio(alone, ranks)
    assert ranks["efficiency"] == pytest.approx(ranks["speedup"] / 2)
    assert {row["cells"] for row in found["scaling"]["strong"]} == {5000, 200_000}
    for row in found["shares"]["runs"]:
        shares = [value for key, value in row.items() if key.endswith("_percent")]
        assert sum(shares) == pytest.approx(100, abs=1)


def test_a_peer_that_breaks_the_protocol_is_named(brink):
    done = benchmark(brink, "accuracy", "--water-peer", peer(brink, "print('done')"), status=1)
    assert "peer.py dam_break 400 must print one JSON object" in done.stderr


def test_an_unknown_section_is_refused(brink):
    assert "no section 'speed'" in benchmark(brink, "speed", status=2).stderr


def test_networks_of_two_sizes_take_the_same_steps(brink):
    benchmark(brink, "network", "--cores", "2", "--mpirun", shlex.join(MPIRUN))
    rows = results(brink)["network"]["runs"]
    assert [(row["reaches"], row["ranks"]) for row in rows] == [(10, 1), (100, 1), (100, 2)] * 2
    assert len({row["steps"] for row in rows}) == 1
    assert rows[2]["speedup"] == ratio(rows[1], rows[2])
    assert rows[0]["kB"] > rows[1]["kB"] > 0


def test_like_parts_are_timed_together_and_one_by_one_in_the_same_steps(brink):
    benchmark(brink, "together")
    rows = results(brink)["together"]["runs"]
    assert [row["preset"] for row in rows] == (
        ["fast"] * 3 + ["default"] * 3 + ["fast"] * 2 + ["default"] * 2)
    assert [row["tree"] for row in rows] == ["arteries"] * 6 + ["water"] * 4
    assert len({row["steps"] for row in rows[:3]}) == 1
    assert rows[2]["speedup"] == ratio(rows[0], rows[2])


def test_a_sweep_is_timed_on_one_core_and_on_all(brink):
    benchmark(brink, "sweep", "--cores", "2")
    one, two = results(brink)["sweep"]["runs"]
    assert (one["jobs"], two["jobs"], one["speedup"]) == (1, 2, 1)
    assert two["speedup"] == pytest.approx(one["seconds"] / two["seconds"])
