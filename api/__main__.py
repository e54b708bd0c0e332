"""`python -m ulafit`."""

import sys

from ulafit.cli.main import program

if __name__ == "__main__":
    sys.exit(program())
