"""Networks through the command: files of reaches, ranks, restarts, studies and pictures."""

import math
import pathlib
import random
import re
import sys
import time

import h5py
import numpy as np
import pytest
import xarray

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "python"))
from brink_plot import graph_layout, network, network_picture  # noqa: E402

RIVER = """
[network]
reaches = "reaches.csv"
[system]
name = "shallow_water"
gravity = 9.81
tracer = true
bed = "z0 + (z1 - z0)*x/length"
[domain]
spacing = 1
[initial]
h = "1.3 + own - bed"
u = 0
phi = "own"
[laws.junction]
equations = ["sum(inward*h*u) = 0", "same(h + bed)"]
if_incoming = ["phi = sum(max(inward*h*u, 0)*phi)/sum(max(inward*h*u, 0))"]
[laws.terminal]
type = "wall"
[time]
end = 4
[output]
every = 1
gauges = [{ reach = "r1", x = 3 }, { reach = "r2", x = "length" }]
"""
VESSELS = """
[network]
reaches = "reaches.csv"
[parameters]
density = 1
friction = 0.1
[system]
name = "artery"
define = { a0 = "1 + 0.2*(z0 + (z1 - z0)*x/length)", stiffness = "20/a0" }
[domain]
spacing = 1
[initial]
p = "if(own > 0.8, 2, 0.01*own)"
q = 0
[laws.junction]
equations = ["sum(inward*q) = 0", "same(p + u^2/2)"]
[laws.terminal]
equations = ["q = 0"]
[time]
end = 8
[output]
every = 2
series_every = 1
"""
CHANNELS = """
[network]
reaches = "reaches.csv"
[system]
name = "shallow_water"
gravity = 9.81
bed = "0.2*(z0 + (z1 - z0)*x/length)"
manning = "0.03*own"
[domain]
spacing = 1
[initial]
h = "if(own > 0.8, 1.5, 1 + 0.01*own) - bed"
u = 0
[laws.junction]
equations = ["sum(inward*h*u) = 0", "same(h + bed)"]
[laws.terminal]
type = "discharge"
value = 0
[time]
end = 8
[output]
every = 2
series_every = 1
"""
RUN = ("run", "river.toml", "-o", "out.h5")
ONE_STEP = ("--wall-time", "00:00:00")
BUNDLED = {"bifurcation": 0.3, "branched_pipes": 1, "confluence": 600, "road_merge": 2,
           "two_gases": 1}


def random_river(folder, seed, nodes=12, reaches=16):
    """A tree with loops and twins. Some reaches have a cell or two, and ranks must split one."""
    chance = random.Random(seed)
    heights = [chance.random() for _ in range(nodes)]
    ports = [0] * nodes
    rows = ["name,from,to,length,z0,z1,own"]
    while (k := len(rows)) <= reaches:
        ends = [chance.randrange(min(k, nodes)), k if k < nodes else chance.randrange(nodes)]
        if any(ports[node] + ends.count(node) > 5 for node in ends):
            continue
        chance.shuffle(ends)
        for node in ends:
            ports[node] += 1
        length = 2500 if k == 1 else chance.uniform(*((1, 3) if k % 4 == 0 else (5, 40)))
        rows.append(",".join(map(str, [f"r{k}", *ends, length, *(heights[n] for n in ends),
                                       chance.random()])))
    (folder / "reaches.csv").write_text("\n".join(rows) + "\n")
    (folder / "river.toml").write_text(RIVER)
    return rows


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


@pytest.mark.parametrize("seed, preset", enumerate(["default", "fast", "high_order"]))
def test_random_graphs_conserve_and_keep_their_bits_on_any_ranks_and_threads(brink, seed, preset):
    random_river(brink.folder, seed)
    words = ("run", "river.toml", *sets(f"scheme.preset={preset}"), "--force", "-o")
    brink(*words, "one.h5")
    with h5py.File(brink.folder / "one.h5") as output:
        assert np.abs(output["u"][-1]).max() > 0.1
        for name in ("h", "hphi"):
            total = output["totals"][name][:]
            assert np.abs(total / total[0] - 1).max() < 1e-14
    for ranks, threads in [(2, 1), (3, 1), (1, 2)]:
        brink(*words, "other.h5", ranks=ranks, threads=threads)
        assert brink.differences("one.h5", "other.h5") == []


@pytest.mark.parametrize("seed, preset", enumerate(["default", "fast"]))
@pytest.mark.parametrize("case, flow, mass", [(VESSELS, "q", "a"), (CHANNELS, "u", "h")],
                         ids=["vessels", "channels"])
def test_nodes_and_reaches_keep_their_bits_in_any_company(brink, seed, preset, case, flow, mass):
    """Ranks regroup the like ones. The jolt makes nodes take steps over, and hand them back."""
    random_river(brink.folder, seed)
    (brink.folder / "river.toml").write_text(case)
    words = ("run", "river.toml", *sets(f"scheme.preset={preset}"), "-o")
    brink(*words, "one.h5")
    with h5py.File(brink.folder / "one.h5") as output:
        assert np.abs(output[flow][-1]).max() > 1e-3
        total = output["totals"][mass][:]
        assert np.abs(total / total[0] - 1).max() < 1e-14
    brink(*words, "threads.h5", threads=2)
    assert brink.differences("one.h5", "threads.h5") == []
    brink(*words, "parts.h5", *sets("time.end=2"), ranks=2)
    brink(*words, "parts.h5", "--resume", ranks=3)
    assert brink.differences("one.h5", "parts.h5") == []


def test_a_kill_and_a_restart_on_other_ranks_change_nothing(brink):
    random_river(brink.folder, 3)
    often = sets("checkpoint.every_seconds=0.01", "output.series_every=0.25")
    checkpoint = brink.folder / "out.h5.checkpoint"

    def stamp():
        try:
            return checkpoint.stat().st_mtime_ns
        except FileNotFoundError:
            return 0

    for ranks in (2, 1, 3):
        before = stamp()
        process = brink.start(*RUN, *often, *sets("time.end=5000"), "--resume", ranks=ranks)
        assert brink.wait_until(process, lambda: stamp() > before)
        time.sleep(0.1)
        brink.kill(process)
        assert "damaged" not in brink.finish(process, None).stderr
    assert "resuming at" in brink(*RUN, *often, *sets("time.end=5000"), "--resume", *ONE_STEP,
                                  status=75).stderr
    often += sets(f"time.end={math.ceil(brink.contents('out.h5')['@last_time']) + 1}")
    brink(*RUN, *often, "--resume", ranks=2)
    brink("run", "river.toml", "-o", "unbroken.h5", *often)
    assert brink.differences("out.h5", "unbroken.h5") == []


@pytest.mark.parametrize("case", BUNDLED)
def test_a_bundled_network_keeps_its_bits_from_rank_to_rank(brink, case):
    words = ("run", case, *sets(f"time.end={BUNDLED[case]}", "domain.refine=2"), "-o")
    brink(*words, "whole.h5")
    brink(*words, "parts.h5", *ONE_STEP, ranks=2, status=75)
    brink(*words, "parts.h5", "--resume", ranks=3)
    assert brink.differences("whole.h5", "parts.h5") == []


def test_a_node_moves_with_reaches_that_ranks_split(brink):
    words = ("run", "two_gases", *sets("time.end=0.05", "domain.refine=8"), "-o")
    brink(*words, "one.h5")
    brink(*words, "three.h5", ranks=3)
    assert brink.differences("one.h5", "three.h5") == []


def test_a_changed_file_of_reaches_does_not_resume(brink):
    rows = random_river(brink.folder, 0)
    brink(*RUN, *ONE_STEP, status=75)
    (brink.folder / "reaches.csv").write_text("\n".join([*rows[:-1], rows[-1][:-1]]))
    assert "network.reaches" in brink(*RUN, "--resume", status=2).stderr


def test_the_output_indexes_reaches_nodes_and_ports(brink):
    rows = [row.split(",") for row in random_river(brink.folder, 1)[1:]]
    brink(*RUN, ranks=2)
    with h5py.File(brink.folder / "out.h5") as output:
        assert output.attrs["format_version"] == 2
        assert list(output["reaches/name"].asstr()) == [row[0] for row in rows]
        cells, first = output["reaches/cells"][:], output["reaches/first"][:]
        assert list(cells) == [math.ceil(float(row[3])) for row in rows]
        assert list(first) == list(np.cumsum(cells) - cells)
        assert output["phi"][0][first] == pytest.approx([float(row[6]) for row in rows])
        nodes = output["nodes/name"].asstr()[:][output["ports/node"][:]]
        assert list(nodes) == [node for row in rows for node in row[1:3]]
        level = output["ports/h"][-1] + output["ports/bed"][-1]
        assert max(np.ptp(level[nodes == node]) for node in nodes) < 1e-12
        # A gauge reads the cells, so it meets the port only to the truncation error.
        assert output["gauges/h"][-1, 1] == pytest.approx(output["ports/h"][-1, 3], rel=1e-3)
    with xarray.open_dataset(brink.folder / "out.h5", group="ports", engine="netcdf4") as ports:
        assert ports["h"].shape[1] == 2 * len(rows)


def test_check_foresees_the_cells_and_the_steps(brink):
    random_river(brink.folder, 2)
    foreseen, found = brink("check", "river.toml", ranks=2).stdout, brink.json(*RUN)
    assert "16, between 12 nodes" in foreseen
    assert int(re.search(r"cells +(\d+)", foreseen)[1]) == found["cells"]
    assert float(re.search(r"about (\S+),", foreseen)[1]) == pytest.approx(found["steps"], rel=0.3)


@pytest.mark.parametrize("row, line, cause", [
    ("r2,0,1,5,0,0,0", 18, "the reach 'r2' is given twice, first at reaches.csv:3"),
    ("new,0,1,-5,0,0,0", 18, "the reach 'new' needs a length greater than 0"),
    ("new,0,,5,0,0,0", 18, "needs both its nodes"),
    ("new,0,1,five,0,0,0", 18, "'five' in the column 'length' is not a finite number"),
    ("new,0,1,5,0,0,0,0", 18, "the row has 8 cells, but the header has 7"),
    ("new,0,far,5,0,,0", 18, "z1"),
])
def test_a_bad_row_is_refused_with_its_line_on_every_rank(brink, row, line, cause):
    rows = random_river(brink.folder, 0)
    (brink.folder / "reaches.csv").write_text("\n".join([*rows, row]))
    message = brink.on_every_rank(*RUN, ranks=2, status=2)
    assert f"reaches.csv:{line}" in message and cause in message
    assert brink.files() == ["reaches.csv", "river.toml"]


def test_a_spreadsheets_file_gives_the_same_network(brink):
    rows = random_river(brink.folder, 0)
    brink("run", "river.toml", "-o", "plain.h5")
    rows = ["Name,From,To,Length,z0,z1,own", *rows[1:], ",,,,,,"]
    text = "\r\n".join(rows).replace(",", ";").replace(".", ",")
    (brink.folder / "reaches.csv").write_bytes(text.encode("utf-16"))
    brink(*RUN)
    assert [name for name in brink.differences("plain.h5", "out.h5") if name[0] != "@"] == []


def test_a_study_refines_every_reach_and_draws_its_picture(brink):
    study = brink.json("converge", "bifurcation", "--refine", "1,2,4", *sets("time.end=0.1"),
                       "-o", "study", ranks=2)
    assert [level["cells"] for level in study["levels"]] == [66, 132, 264]
    assert (brink.folder / "study" / "study.png").exists()


def test_the_picture_colours_the_graph_at_the_chosen_time(brink):
    brink("run", "road_merge", "-o", "out.h5")
    assert brink("plot", "out.h5", "--time", "0.01").stdout == "out.png\n"
    first = network.read(brink.folder / "out.h5", 0.01)
    assert first.fields["n"] == pytest.approx(np.array([0.3, 0.2, 0.1])[first.piece_reach])
    last = network.read(brink.folder / "out.h5")
    assert (first.time, last.time) == (0, 5)
    labels = [line.get_label() for axes in network_picture.draw(last).axes for line in axes.lines]
    assert "ramp at 0.8" in labels
    brink("run", "dam_break", "-o", "plain.h5")
    assert "network" in brink("plot", "plain.h5", "--time", "0", status=2).stderr


def test_the_layout_keeps_nodes_and_twin_reaches_apart():
    ends = np.array([[0, 1], [1, 2], [1, 2], [2, 1], [2, 2], [1, 3], [4, 5]])
    layout = graph_layout.lay_out(6, ends, np.ones(len(ends)))
    middles = layout.points(np.arange(len(ends)), np.full(len(ends), 0.5))
    places = np.concatenate([layout.nodes, middles])
    gaps = np.linalg.norm(places[:, None] - places, axis=2) + np.eye(len(places))
    assert gaps.min() > 0.02
    assert np.allclose(layout.curves[:, [0, 3]], layout.nodes[ends])
