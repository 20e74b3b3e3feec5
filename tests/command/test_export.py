"""brink export."""

import csv
import io

import h5py
import numpy as np
import pytest

from conftest import ROOT


def table(brink, *words):
    """The columns by name, as text."""
    header, *rows = csv.reader(io.StringIO(brink("export", *words).stdout))
    assert len(set(header)) == len(header) and all(len(row) == len(header) for row in rows)
    return {name: [row[k] for row in rows] for k, name in enumerate(header)}


def numbers(column):
    return np.array([float(cell) for cell in column])


def test_every_part_has_the_exact_numbers_of_the_output(brink):
    brink("run", "lock_release", "--set", "domain.cells=50", "--set", "output.gauges=[0.5, 3]")
    with h5py.File(brink.folder / "lock_release.h5") as run:
        for words, row in [((), -1), (("--time", 2.1), 4)]:
            snapshot = table(brink, "lock_release.h5", *words)
            assert list(snapshot) == ["time", "x", "h", "phi", "u"]
            assert set(numbers(snapshot.pop("time"))) == {run["time"][row]}
            for name, column in snapshot.items():
                assert np.array_equal(numbers(column), run[name][row])
        end = table(brink, "lock_release.h5", "--end", "right")
        assert list(end)[:7] == ["time", "x", "xdot", "h", "phi", "u", "mode"]
        assert set(end.pop("mode")) == {run["right/mode"].attrs["flag_meanings"]} and len(end) == 9
        for name, column in end.items():
            assert np.array_equal(numbers(column), run["right/" + name.replace(" ", "/")])
        totals = table(brink, "lock_release.h5", "--totals")
        assert np.array_equal(numbers(totals["hu"]), run["totals/hu"])
        gauges = table(brink, "lock_release.h5", "--gauges")
        assert np.array_equal(numbers(gauges["u at 0.5"]), run["gauges/u"][:, 0])
        assert [cell != "" for cell in gauges["h at 3"]] == list(run["gauges/inside"][:, 1] == 1)
    assert table(brink, "lock_release.h5", "--events") == dict.fromkeys(
        ["time", "end", "from", "to"], [])
    assert "snapshot is at t = 2\n" in brink("export", "lock_release.h5", "--time", 2.1).stderr


def test_a_snapshot_of_several_pieces_is_whole(brink):
    brink("run", "sod", "--set", "domain.cells=250000", "--set", "time.end=1e-6",
          "--set", "output={}")
    with h5py.File(brink.folder / "sod.h5") as run:
        assert np.array_equal(numbers(table(brink, "sod.h5")["x"]), run["x"][-1])


def test_a_network_names_its_reaches(brink):
    brink("run", "bifurcation", "--set", "time.end=0.1")
    assert table(brink, "bifurcation.h5")["reach"] == (
        ["common"] * 24 + ["internal"] * 30 + ["external"] * 12)
    fork = table(brink, "bifurcation.h5", "--node", "fork")
    inflow, *branches = (numbers(fork[f"q in {name}"])
                         for name in ("common", "internal", "external"))
    assert inflow[-1] > 1e-6 and inflow == pytest.approx(sum(branches), abs=1e-14)
    assert set(fork["p_c"]) == {""}
    assert float(table(brink, "bifurcation.h5", "--node", "face")["p_c"][0]) == 1e4
    assert "p at 0.06 in common" in table(brink, "bifurcation.h5", "--gauges")


@pytest.mark.parametrize("name", ["=1+1", "+a", "-a", "@SUM(A1)", " =a", "＝a"])
def test_a_name_that_looks_like_a_formula_stays_text(brink, name):
    (brink.folder / "case.toml").write_text(f"""
        system.name = "burgers"
        domain.cells = 8
        initial.u = -1
        time.end = 0.1
        laws.terminal.type = "nonreflecting"
        reaches."{name}" = {{ from = "a", to = "b", length = 1 }}
        reaches.'b,"c";=d' = {{ from = "c", to = "d", length = 1 }}
    """)
    brink("run", "case.toml")
    snapshot = table(brink, "case.h5")
    assert snapshot["reach"] == ["'" + name] * 8 + ["b,\"c\";'=d"] * 8
    assert set(snapshot["u"]) == {"-1"}


def test_events_and_modes_are_words(brink):
    events = brink.json("run", "barrier")["events"]
    found = table(brink, "barrier.h5", "--events")
    assert events and found["to"] == [event["to"] for event in events]
    assert numbers(found["time"]).tolist() == [event["time"] for event in events]
    assert table(brink, "barrier.h5", "--end", "right")["mode"][-1] == events[-1]["to"]


def test_outputs_of_format_1_are_exported(brink):
    outputs = list((ROOT / "tests/data").rglob("*.h5"))
    assert outputs
    for path in outputs:
        with h5py.File(path) as run:
            assert np.array_equal(numbers(table(brink, path, "--end", "left")["x"]), run["left/x"])


def test_an_unfinished_run_is_exported_with_a_warning(brink):
    brink("run", "lock_release", "--set", "parameters.Fr=-1", "--set", "domain.cells=50", status=1)
    assert "its status is 'failed'" in brink("export", "lock_release.h5").stderr


def test_a_file_is_replaced_only_on_request_and_never_by_a_refusal(brink):
    brink("run", "sod")
    brink("export", "sod.h5", "-o", "sod.csv")
    written = (brink.folder / "sod.csv").read_text()
    assert written == brink("export", "sod.h5").stdout
    for words, cause in [
        (["sod.h5", "-o", "sod.csv"], "already exists"),
        (["sod.h5", "-o", "sod.h5", "--force"], "its own input"),
        (["sod.h5", "-o", "none/sod.csv"], "no folder"),
        (["sod.h5", "--gauges", "-o", "sod.csv", "--force"], "no gauges"),
        (["sod.h5", "--end", "rigth"], "did you mean 'right'"),
        (["sod.h5", "--time", "nan"], "finite"),
        (["sod.h5", "--totals", "--events"], "brink export --help"),
        (["sod.csv"], "cannot be read"),
        (["none.h5"], "no such file"),
    ]:
        assert cause in brink("export", *words, status=2).stderr
    assert brink.files() == ["sod.csv", "sod.h5"]
    assert (brink.folder / "sod.csv").read_text() == written
    brink("export", "sod.h5", "--totals", "-o", "sod.csv", "--force")
    assert (brink.folder / "sod.csv").read_text().startswith("time,energy,")
