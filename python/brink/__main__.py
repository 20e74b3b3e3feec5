"""`python -m brink` is the command."""

from brink_command import main

if __name__ == "__main__":
    main()
