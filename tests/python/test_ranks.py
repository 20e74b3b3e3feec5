"""Scripts under mpirun."""

import xarray as xr

import brink
from conftest import ENDLESS, SMALL, script


def test_one_case_on_both_ranks_and_then_a_different_case_on_each():
    for case in ("lock_release", "sod", "two_gases"):
        brink.run(case, output=f"{case}.h5")
    script("""
        import brink, xarray
        from mpi4py import MPI
        world, same = MPI.COMM_WORLD, xarray.testing.assert_identical
        assert world.size == 2

        for case in ("lock_release", "two_gases"):
            same(brink.run(case, comm=world), brink.open(f"{case}.h5"))
        same(brink.run("sod", comm=world, output="both.h5"), brink.open("sod.h5"))
        own = ["lock_release", "sod"][world.rank]
        same(brink.run(own, comm=MPI.COMM_SELF), brink.open(f"{own}.h5"))

        together = brink.Simulation("two_gases", comm=world)
        alone = brink.Simulation("two_gases", comm=MPI.COMM_SELF)
        together.step()
        alone.step()
        same(together.state(), alone.state())
        for mistake, cause in [
            (lambda: brink.run(own, comm=world), "rank 1 has read another"),
            (lambda: brink.converge("sod", [50, 100 + world.rank]), "different levels"),
            (lambda: brink.sweep("sod", {"domain.cells": [50, 60 + world.rank]}), "different val"),
        ]:
            try:
                mistake()
            except brink.InputError as error:
                assert cause in str(error), error
            else:
                assert False
    """, ranks=2)


def test_one_rank_may_use_brink_while_the_other_does_not():
    script("""
        from mpi4py import MPI
        if MPI.COMM_WORLD.rank == 1:
            import brink
            brink.run("sod", comm=MPI.COMM_SELF, output="alone.h5")
            sweep = brink.sweep("sod", {"domain.cells": [40, 50]}, comm=MPI.COMM_SELF)
            assert (sweep["status"] == "finished").all()
        MPI.COMM_WORLD.Barrier()
    """, ranks=2)
    xr.testing.assert_identical(brink.open("alone.h5"), brink.run("sod"))


def test_without_mpi4py_all_ranks_work_together_and_fail_together():
    vary = {"parameters.Fr": [1.0, 1.2, 1.4]}
    brink.sweep("lock_release", vary, set=SMALL, output="serial")
    script(f"""
        import os, sys, brink, numpy, xarray
        for ranks in (1, 2):
            found = brink.sweep("lock_release", {vary}, set={SMALL}, ranks=ranks)
            xarray.testing.assert_identical(found, brink.open("serial").drop_vars("file"))
        h = numpy.linspace(1, 2, 50)
        cells = brink.Simulation("lock_release", set={{**{SMALL}, "initial.h": h}})["h"]
        numpy.testing.assert_allclose(cells, h, rtol=1e-14)
        assert brink.converge("alpha_wave", [50, 100])["order"][-1, 0, 0] > 1.8
        try:
            brink.run("lock_release", set={{**{SMALL}, "parameters.Fr": -1}})
        except brink.RunError as error:
            assert error.result["h"].shape == (2, 50)
        else:
            assert False

        second = os.environ["OMPI_COMM_WORLD_RANK"] == "1"
        try:
            brink.run("lock_release", set={ENDLESS}, progress=lambda _: second and 1 / 0)
        except ZeroDivisionError if second else KeyboardInterrupt as error:
            assert error.result.attrs["status"] == "stopped"
        assert "mpi4py" not in sys.modules
    """, ranks=2)
