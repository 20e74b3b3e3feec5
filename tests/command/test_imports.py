"""tools/imports, on small trees with one #include each."""

import subprocess

import pytest

from conftest import ROOT

HEADERS = ["include/brink/base/a.hpp", "include/brink/internal/cells/a.hpp", "src/run/a.hpp",
           "src/systems/a.hpp", "src/systems/water/a.hpp", "src/systems/fluid/a.hpp"]


def check(root, name, header):
    files = {**dict.fromkeys(HEADERS, "#pragma once\nint a();\n"),
             "include/brink/io/a.hpp": '#pragma once\n// Forwards.\n#include "run/a.hpp"\n',
             name: f"#include <vector>\n#include {header}\nint b();\n"}
    for path, text in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(text)
    return subprocess.run([ROOT / "tools" / "imports", root], capture_output=True, text=True)


@pytest.mark.parametrize("name, header", [
    ("src/run/b.cpp", '"run/a.hpp"'),
    ("src/run/b.cpp", '"brink/internal/cells/a.hpp"'),
    ("src/solver/b.cpp", '"systems/water/a.hpp"'),
    ("src/systems/euler/b.cpp", '"systems/a.hpp"'),
    ("src/systems/euler/b.cpp", '"systems/fluid/a.hpp"'),
    ("src/systems/paper/b.cpp", '"systems/water/a.hpp"'),
])
def test_allows(tmp_path, name, header):
    result = check(tmp_path, name, header)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


@pytest.mark.parametrize("name, header, line, cause", [
    ("src/store/b.cpp", '"run/a.hpp"', 2, "run is above store"),
    ("src/store/b.cpp", '"../run/a.hpp"', 2, "run is above store"),
    ("include/brink/base/b.hpp", "<brink/internal/cells/a.hpp>", 2, "cells is above base"),
    ("src/cli/b.cpp", '"brink/io/a.hpp"', 2, "only forwards"),
    ("src/systems/b.cpp", '"systems/fluid/a.hpp"', 2, "the top of systems"),
    ("src/systems/euler/b.cpp", '"systems/water/a.hpp"', 2, "may not use systems/water"),
    ("src/run/b.cpp", '"run/gone.hpp"', 2, "no such file"),
    ("src/extras/b.cpp", '"brink/base/a.hpp"', 1, "no layer"),
])
def test_refuses(tmp_path, name, header, line, cause):
    result = check(tmp_path, name, header)
    assert result.returncode == 1
    [message] = result.stdout.splitlines()
    assert message.startswith(f"{name}:{line}: ") and cause in message
