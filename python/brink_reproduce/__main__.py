"""What tools/reproduce starts."""

import sys

from brink_reproduce.command import main

if __name__ == "__main__":
    sys.exit(main())
