"""The `brink` command that pip installs. It stands apart from the package to start at once."""

import os
import signal
import sys
from typing import NoReturn


def main() -> NoReturn:
    """Becomes the compiled command, which draws its pictures with this Python."""
    here = os.path.dirname(os.path.abspath(__file__))
    command = os.path.join(os.path.dirname(here), "brink", "bin", "brink")
    os.environ.setdefault("BRINK_PYTHON", sys.executable)
    # Python ignores these, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(command, [command, *sys.argv[1:]])
