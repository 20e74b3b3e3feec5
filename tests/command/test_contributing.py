"""The system and the end type in CONTRIBUTING.md compile as they are printed."""

import json
import re
import shlex
import subprocess

import test_install
from conftest import ROOT

pytestmark = test_install.pytestmark


def test_the_example_system_compiles_with_its_end_type(tmp_path):
    page = (ROOT / "CONTRIBUTING.md").read_text()
    kernel, keys, end_type = re.findall(r"```cpp\n(.*?)```", page, re.DOTALL)
    entry = re.search(r"`(\.end_types = .*?)`", page)[1]
    for mark, addition in [("}  // namespace\n", end_type + "}\n"),
                           (".build = build", ".build = build, " + entry)]:
        assert keys.count(mark) == 1
        keys = keys.replace(mark, addition)
    folder = tmp_path / "systems" / "traffic"
    folder.mkdir(parents=True)
    (folder / "kernel.hpp").write_text(kernel)
    (folder / "keys.cpp").write_text(keys)
    (tmp_path / "all_kernels.hpp").write_text('#include "systems/traffic/kernel.hpp"\n')

    commands = json.loads((test_install.BUILD / "compile_commands.json").read_text())
    scalar = next(one for one in commands if one["file"].endswith("isa_scalar.cpp"))
    compiler, *options = shlex.split(scalar["command"].split(" -o ")[0])
    subprocess.run([compiler, f"-I{tmp_path}", *options, "-fsyntax-only", folder / "keys.cpp",
                    scalar["file"]], check=True)
