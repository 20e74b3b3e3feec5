"""Runs the command that BRINK names, or build/brink, in each test's own folder."""

import json
import os
import pathlib
import signal
import subprocess
import tempfile
import time

import h5py
import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
PATIENCE = 120  # Seconds after which a command counts as hung.
MPIRUN = ["mpirun", "--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]


class Command:
    """`brink("run", "dam_break", ranks=2)` runs the command and checks its exit status."""

    def __init__(self, folder, scratch):
        self.folder = folder
        self.scratch = str(scratch)
        self.path = str(pathlib.Path(os.environ.get("BRINK", ROOT / "build" / "brink")).resolve())
        self.started = []

    def start(self, *words, ranks=1, threads=1, env=None, wrapper=(), **options):
        """Starts the command and returns its process. With several ranks, that is mpirun's."""
        launcher = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
        environment = {
            **os.environ,
            "OMP_NUM_THREADS": str(threads),
            # There may be fewer cores than threads, so those that wait must give way.
            "OMP_WAIT_POLICY": "passive",
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
            # One node needs no network, and looking for one takes most of a short run.
            "OMPI_MCA_pml": "ob1",
            "OMPI_MCA_btl": "self,vader",
            # What a killed run leaves behind goes where the fixture removes it.
            "OMPI_MCA_btl_vader_backing_directory": self.scratch,
            "OMPI_MCA_orte_tmpdir_base": self.scratch,
            "PRTE_MCA_prte_tmpdir_base": self.scratch,  # Its name from Open MPI 5.
            **(env or {}),
        }
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE}
        process = subprocess.Popen(
            [*launcher, *wrapper, self.path, *map(str, words)],
            cwd=self.folder, env=environment, text=True, **{**streams, **options})
        self.started.append(process)
        return process

    @staticmethod
    def finish(process, status=0):
        """Waits for a started command. A status of None allows any."""
        out, err = process.communicate(timeout=PATIENCE)
        assert status in (None, process.returncode), f"exit {process.returncode}\n{out}\n{err}"
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def __call__(self, *words, status=0, **options):
        return self.finish(self.start(*words, **options), status)

    def json(self, *words, **options):
        return json.loads(self(*words, "--json", **options).stdout)

    def on_every_rank(self, *words, ranks, status):
        """Checks each rank's own exit status, which mpirun would hide, and returns the messages."""
        result = self(*words, ranks=ranks, wrapper=("sh", "-c", '"$@"; echo "status $?"', "sh"))
        assert result.stdout == f"status {status}\n" * ranks, result.stderr
        return result.stderr

    @staticmethod
    def ranks_of(launcher):
        """The process ids of a started mpirun's ranks."""
        found = []
        for stat in pathlib.Path("/proc").glob("[0-9]*/stat"):
            try:
                parent = int(stat.read_text().rpartition(")")[2].split()[1])
            except OSError:
                continue
            if parent == launcher.pid:
                found.append(int(stat.parent.name))
        return sorted(found)

    def kill(self, process):
        """Kills a started command and its ranks, without warning."""
        if process.poll() is None:
            for pid in [*self.ranks_of(process), process.pid]:
                try:
                    os.kill(pid, signal.SIGKILL)
                except ProcessLookupError:
                    pass

    @staticmethod
    def wait_until(process, condition):
        """Waits for `condition()`, and returns False if the command ends first."""
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            if process.poll() is not None:
                return False
            time.sleep(0.002)
        return True

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())

    def contents(self, name):
        """Every dataset and root attribute of an output, in a form that compares bit for bit."""
        found = {}

        def add(path, item):
            if isinstance(item, h5py.Dataset):
                values = item[()]
                exact = values.tolist() if values.dtype == object else values.tobytes()
                found[path] = (values.shape, exact)

        with h5py.File(self.folder / name) as output:
            output.visititems(add)
            found.update({f"@{key}": value for key, value in output.attrs.items()})
        return found

    def differences(self, first, second):
        """The datasets and attributes in which two outputs differ."""
        one, other = self.contents(first), self.contents(second)
        return sorted(key for key in {*one, *other} if one.get(key) != other.get(key))


@pytest.fixture
def brink(tmp_path):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        command = Command(tmp_path, scratch)
        yield command
        for process in command.started:
            command.kill(process)
            process.wait()


@pytest.fixture
def without_pictures(request, tmp_path_factory, monkeypatch):
    """Stands in for a Python that cannot draw, which is quicker and must not fail a study."""
    if "picture" in request.node.name:
        return
    python = tmp_path_factory.mktemp("python") / "python3"
    python.write_text('#!/bin/sh\n[ "$1" = -c ]\n')
    python.chmod(0o755)
    monkeypatch.setenv("BRINK_PYTHON", str(python))
