"""Tables as the command reports them, and as the solver uses them."""

import h5py
import pytest

CASE = """
[system]
name = "shallow_water"
gravity = 9.81
[domain]
right = 100
cells = 200
[initial]
h = 1
u = 0
[left]
type = "wall"
[right]
type = "wall"
[time]
end = 20
[tables]
"""
PRESETS = ["default", "paper", "high_order", "fast"]
DATED = "when,q\n2024-03-01 00:00,1.5\n2024-03-01 00:01,\n2024-03-01 00:02,3.5\n"


def write(brink, tables, text):
    (brink.folder / "c.toml").write_text(CASE + tables)
    (brink.folder / "q.csv").write_text(text)


def last_fields(brink, preset, *settings):
    words = [word for setting in settings for word in ("--set", setting)]
    brink("run", "c.toml", "-o", "c.h5", "--set", f"scheme.preset={preset}", *words)
    with h5py.File(brink.folder / "c.h5") as output:
        return output["h"][-1], output["u"][-1]


@pytest.mark.parametrize("origin", ["2024-02-29T23:00:00", '"29 Feb 2024 23:00"'])
def test_check_shows_how_a_table_was_read(brink, origin):
    write(brink, f'q = {{ file = "q.csv", missing = "", origin = {origin} }}', DATED)
    result = brink("check", "c.toml")
    for line in ["rows      2, from lines 2 to 4",
                 "argument  column 1 (when): 3600 to 3720 s after 2024-02-29T23:00:00",
                 "values    column 2 (q): 1.5 to 3.5",
                 "missing   1 left out; the widest gap bridged is 120"]:
        assert line in result.stdout
    assert result.stderr == ""


@pytest.mark.parametrize("command", [["check"], ["run"], ["converge", "--cells", "20,40,80"]])
def test_a_warning_is_given_once(brink, command):
    write(brink, 'q = "q.csv"', "t,q\n0,1\n30,-9999\n60,2\n")
    result = brink(command[0], "c.toml", *command[1:], ranks=2)
    assert result.stderr.count("warning: q.csv:3: -9999 is read as data") == 1


def test_tables_with_different_origins_are_pointed_out(brink):
    write(brink, 'q = { file = "q.csv", missing = "" }\nr = "r.csv"', DATED)
    (brink.folder / "r.csv").write_text("2024-02-01,1\n2024-04-01,2\n")
    assert "'q' counts its seconds from 2024-03-01" in brink("check", "c.toml").stderr
    assert brink("check", "c.toml", "--set", "tables.r.origin=2024-03-01").stderr == ""


@pytest.mark.parametrize("preset", PRESETS)
def test_a_stepped_hydrograph_delivers_its_volume(brink, preset):
    write(brink, 'q = "q.csv"', "0,0\n5,0\n5,1\n12,1\n12,0.2\n20,0.2\n")
    depth, _ = last_fields(brink, preset, 'left={type="discharge", value="q(t)"}')
    # Each jump may be misplaced by half a step, which is below 0.15 s.
    assert 100 * (depth.mean() - 1) == pytest.approx(7 + 8 * 0.2, abs=0.075 * (1 + 0.8))


@pytest.mark.parametrize("preset", PRESETS)
def test_a_lake_over_a_stepped_bed_stays_at_rest(brink, preset):
    write(brink, 'z = "q.csv"', "0,0\n50,0\n50,0.4\n70.1,0.4\n70.1,0.1\n100,0.1\n")
    depth, velocity = last_fields(brink, preset, "system.bed=z(x)", "initial.h=1 - bed")
    assert 100 * depth.mean() == pytest.approx(100 - 20.1 * 0.4 - 29.9 * 0.1, rel=1e-9)
    assert abs(velocity).max() < 1e-13
