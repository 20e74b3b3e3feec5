"""Which solves go through PETSc's SNES, and which options reach it."""

import pytest

LOCK = ("run", "lock_release", "--set", "domain.cells=50", "--set", "time.end=2")
REASONS = {"PETSC_OPTIONS": "-snes_converged_reason"}
SOLVE = "Nonlinear solve converged"


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_nonlinear_law_is_solved_by_snes_in_every_stage(brink, preset):
    result = brink(*LOCK, "--set", f"scheme.preset={preset}", env=REASONS)
    assert result.stdout.count(SOLVE) >= 2 * brink.contents("lock_release.h5")["@steps"] > 0


def test_walls_need_no_snes(brink):
    walls = ("--set", 'left={type="wall"}', "--set", 'right={type="wall"}')
    assert SOLVE not in brink("run", "dam_break", *walls, env=REASONS).stdout


@pytest.mark.parametrize("options, report", [
    ("-snes_converged_reason", SOLVE),
    ("-snes_monitor", "1 SNES Function norm"),
    ("-snes_view", "type: newtonls"),
    ("-snes_test_jacobian", "||J - Jfd||_F"),
])
def test_watching_changes_no_bit(brink, options, report):
    assert report not in brink(*LOCK, "-o", "plain.h5").stdout
    assert report in brink(*LOCK, "-o", "watched.h5", env={"PETSC_OPTIONS": options}).stdout
    assert brink.differences("plain.h5", "watched.h5") == []


def test_petscs_own_linear_solver_gets_the_jacobian(brink):
    plain = brink.json(*LOCK)
    options = {"PETSC_OPTIONS": "-pc_type lu -snes_view"}
    assert "type: lu" in brink(*LOCK, "-o", "lu.h5", env=options).stdout
    assert brink.contents("lu.h5")["@steps"] == plain["steps"]


@pytest.mark.parametrize("name", [".petscrc", "petscrc", "home/.petscrc"])
def test_a_petscrc_file_is_not_read(brink, tmp_path, name):
    (tmp_path / "home").mkdir()
    (tmp_path / name).write_text("-snes_monitor\n")
    result = brink(*LOCK, env={"HOME": str(tmp_path / "home"), **REASONS})
    assert SOLVE in result.stdout and "SNES Function norm" not in result.stdout
