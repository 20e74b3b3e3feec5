"""Runs the package by its path: python3 python/brink_plot INPUT [-o PICTURE]."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # An installed package may be read-only, and a run by path puts its inside on sys.path.
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    from brink_plot.command import main

    sys.exit(main())
