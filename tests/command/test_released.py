"""A program written against release 0.1.0 still builds on the installed tree, and still works."""

import re

import pytest

import test_install
from conftest import ROOT
from test_install import cmake, compiler, with_program

pytestmark = test_install.pytestmark
prefix = test_install.prefix


@pytest.fixture(scope="module")
def released(prefix):
    folder = prefix.parent / "released"
    cmake("-S", ROOT / "tests/released", "-B", folder,
          f"-DCMAKE_PREFIX_PATH={prefix}", f"-DCMAKE_CXX_COMPILER={compiler()}")
    cmake("--build", folder)
    return folder / "released"


def test_every_released_header_is_installed_at_its_path(prefix):
    # The compiler alone could find a missing one in another installation.
    headers = re.findall(r"#include <(.*)>", (ROOT / "tests/released/headers.cpp").read_text())
    assert headers and [name for name in headers if not (prefix / "include" / name).exists()] == []


@pytest.mark.parametrize("ranks, words", [(1, []), (2, []), (1, ["own-mpi"])],
                         ids=["alone", "two_ranks", "own_mpi"])
def test_the_released_interface_does_what_it_did(brink, released, ranks, words):
    report = with_program(brink, released)(*words, ranks=ranks).stdout
    assert len(re.findall(r"[1-9]\d* tests, 0 failures", report)) == ranks


def test_abort_ends_the_job_with_its_status(brink, released):
    with_program(brink, released)("abort", status=7)
