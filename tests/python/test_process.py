"""brink as a guest in Python's process: signals, threads, memory and other libraries."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr

import brink
from brink import _watch
from conftest import CMAKE_COMMAND, ENDLESS, MPIRUN, ROOT, SMALL, call, script


def interrupting():
    """A progress function that has another thread press Ctrl-C, once the solver is at work."""
    timer = threading.Timer(0.02, os.kill, (os.getpid(), signal.SIGINT))
    return lambda _: timer.ident or timer.start()


@pytest.mark.parametrize("output", [None, "run.h5"])
def test_ctrl_c_interrupts_a_run_and_keeps_its_results(output):
    with pytest.raises(KeyboardInterrupt) as interruption:
        brink.run("lock_release", set=ENDLESS, output=output, progress=interrupting())
    result = interruption.value.result
    assert result.attrs["status"] == "stopped"
    assert 0 < result.attrs["last_time"] == result["right/time"][-1]
    assert any("checkpoint" in name for name in os.listdir()) == (output is not None)


def test_ctrl_c_interrupts_the_other_calls():
    simulation = brink.Simulation("lock_release", set=ENDLESS)
    with pytest.raises(KeyboardInterrupt):
        simulation.advance_to(1e6, progress=interrupting())
    reached = simulation.steps
    simulation.step()
    assert 0 < reached == simulation.steps - 1
    with pytest.raises(KeyboardInterrupt):
        brink.converge("lock_release", [10**5, 2 * 10**5, 4 * 10**5], progress=interrupting())
    with pytest.raises(KeyboardInterrupt) as interruption:
        brink.sweep("lock_release", {"domain.cells": [10**6, 2 * 10**6]}, progress=interrupting())
    assert (interruption.value.result["status"] == "unfinished").all()


def test_a_progress_function_follows_a_run_and_may_stop_it():
    shares = []

    def follow(done):
        shares.append(done)
        brink.run("sod", set={"domain.cells": 20})
        if len(shares) == 3:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        brink.run("lock_release", set=ENDLESS, progress=follow)
    assert 0 < shares[0] < shares[1] < shares[2] < 1 and len(shares) == 3


def test_a_long_run_shows_a_bar_and_a_short_one_nothing(capfd, monkeypatch):
    brink.run("barrier", set=SMALL)
    assert capfd.readouterr() == ("", "")
    show = _watch.Watch.show

    def show_and_stop(watch, done, note):
        show(watch, done, note)
        if watch.bar is not None:
            raise ZeroDivisionError

    monkeypatch.setattr(_watch.Watch, "show", show_and_stop)
    with pytest.raises(ZeroDivisionError):
        brink.run("lock_release", set=ENDLESS)
    assert "| 3000 cells, t = " in capfd.readouterr().err


def test_the_solver_works_without_the_gil():
    # With no forced switches, this thread runs only while the other has let the GIL go.
    script(f"""
        import sys, threading, time, brink
        brink.run("sod")
        sys.setswitchinterval(1000)
        looks = []

        def follow(_):
            looks.append(ticks)
            if len(looks) == 3:
                sys.exit()

        ticks = 0
        thread = threading.Thread(target=brink.run, args=["lock_release"],
                                  kwargs=dict(set={ENDLESS}, progress=follow))
        thread.start()
        while thread.is_alive():
            time.sleep(0.001)
            ticks += 1
        assert looks[0] < looks[1] < looks[2], looks
    """)


def test_threads_take_turns_and_get_their_own_results():
    def solve(froude):
        changes = {**SMALL, "parameters.Fr": froude}
        brink.Simulation("lock_release", set=changes).step()
        return brink.run("lock_release", set=changes)

    values = [1 + k / 20 for k in range(12)]
    with ThreadPoolExecutor(4) as pool:
        for froude, result in zip(values, list(pool.map(solve, values))):
            xr.testing.assert_identical(result, solve(froude))


def test_signal_handlers_and_the_environment_stay_as_they_were():
    script(f"""
        import ctypes, signal, subprocess
        import h5py, xarray
        libc = ctypes.CDLL(None)

        def state():
            handlers = []
            for number in range(1, 32):
                action = (ctypes.c_void_p * 32)()
                libc.sigaction(number, None, action)
                handlers.append(action[0])
            return handlers, subprocess.check_output(["env", "-0"]).split(b"\\0")

        signal.signal(signal.SIGUSR1, print)
        handlers, environment = state()
        import brink

        def check(_):
            now = state()
            assert now[0] == handlers and set(now[1]) == set(environment), now
            raise ZeroDivisionError

        try:
            brink.run("lock_release", set={ENDLESS}, output="run.h5", progress=check)
        except ZeroDivisionError:
            assert state()[0] == handlers
        else:
            assert False
        subprocess.run([*{MPIRUN}, "-n", "2", "{CMAKE_COMMAND}", "run", "sod"], check=True)
    """)


@pytest.mark.parametrize("first", ["import brink; brink.run('sod', output='early.h5')",
                                   "import h5py, netCDF4"])
def test_it_lives_beside_other_copies_of_hdf5(first):
    script(f"""
        {first}
        import h5py, netCDF4, brink
        with h5py.File("own.h5", "w") as own, netCDF4.Dataset("own.nc", "w") as other:
            result = brink.run("sod", output="run.h5")
            own["rho"] = result["rho"].values
            other.title = "still open"
        with h5py.File("own.h5") as own, netCDF4.Dataset("run.h5") as run:
            assert (own["rho"][:] == run["rho"][:]).all()
        copies = {{line.split()[-1] for line in open("/proc/self/maps") if "libhdf5" in line}}
        assert all(any(name in copy for copy in copies) for name in ("h5py", "cdf4", "mpi")), copies
    """)


def test_thousands_of_runs_leak_nothing():
    script("""
        import ctypes, gc, os, sys, numpy, brink

        class Heap(ctypes.Structure):
            _fields_ = [(f"count{k}", ctypes.c_size_t) for k in range(10)]

        mallinfo = ctypes.CDLL(None).mallinfo2
        mallinfo.restype = Heap
        small = {"domain.cells": 20, "time.end": 0.01, "initial.h": numpy.ones(20)}

        def use(rounds):
            for k in range(rounds):
                changes = {**small, "parameters.Fr": 1 + k / 1000}
                for _ in range(9):
                    brink.run("lock_release", set=changes)
                brink.run("lock_release", set=changes, output="run.h5", force=True)
                brink.Simulation("bifurcation").step()
                for wrong in ({"left.type": "wal"}, {"right.equations": "u = sqrt(1e-3 - t)"}):
                    try:
                        brink.run("lock_release", set={**small, **wrong})
                    except brink.Error:
                        continue
                    assert False
            gc.collect()
            heap = mallinfo()  # Bytes in use: those that are mapped, and those in the heap.
            return heap.count4 + heap.count7, sys.getallocatedblocks(), os.listdir("/proc/self/fd")

        before, after = use(30), use(170)
        # Under 50 bytes, and half a Python object, for each of the 2,210 runs.
        assert after[0] - before[0] < 100_000 and after[1] - before[1] < 1000, (before, after)
        assert len(after[2]) == len(before[2])
    """)


def test_python_exits_while_a_daemon_thread_runs_and_a_simulation_lives():
    done = script(f"""
        import threading, brink
        simulation = brink.Simulation("lock_release")
        started = threading.Event()

        for _ in range(2):
            threading.Thread(target=brink.run, args=["lock_release"], daemon=True,
                             kwargs=dict(set={ENDLESS}, progress=lambda _: started.set())).start()
        started.wait()
    """)
    assert done.stderr == ""


def test_forked_workers_solve_after_their_parent_has_used_threads():
    script("""
        import multiprocessing, os, brink
        os.environ["OMP_NUM_THREADS"] = "2"

        def front(froude):
            changes = {"parameters.Fr": froude, "domain.cells": 50000, "time.end": 1e-3}
            return brink.run("lock_release", set=changes)

        expected = front(1.1)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert pool.map(front, [1.1, 1.3])[0].identical(expected)
    """)


def test_a_missing_library_is_named():
    script("""
        import importlib.util, pathlib, shutil
        shutil.copytree(pathlib.Path(importlib.util.find_spec("brink").origin).parent, "brink")
        (module,) = pathlib.Path("brink").glob("_core*.so")
        module.write_bytes(module.read_bytes().replace(b"libmetis.so", b"libnotis.so"))
        importlib.invalidate_caches()
        try:
            import brink
        except ImportError as error:
            assert "libnotis.so" in str(error) and "hint: it needs the MPI" in str(error)
        else:
            assert False
    """)


def test_the_stubs_describe_the_module_and_all_that_is_public_has_a_docstring():
    from brink import _core

    stub = (ROOT / "python/brink/_core.pyi").read_text()
    for owner in (_core, _core.Simulation):
        for name in (name for name in vars(owner) if not name.startswith("_")):
            assert any(form.format(name) in stub for form in ("def {}(", "{}: ", "class {}:")), name
    methods = [one for name, one in vars(brink.Simulation).items() if not name.startswith("_")]
    assert all(one.__doc__ for one in [*methods, *(getattr(brink, n) for n in brink.__all__)])
    with open("user.py", "w") as user:
        user.write('import brink\nbrink.Simulation("sod").advance_to("5")\n')
    said = call(sys.executable, "-m", "mypy", "--cache-dir", ROOT / "build-python/mypy-user",
                "user.py", status=1).stdout
    assert 'incompatible type "str"; expected "float"' in said and "Found 1 error" in said
