"""`python -m ulafit`."""

import sys

from ulafit.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
