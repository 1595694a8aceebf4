"""`python -m wsnlife`."""

import sys

from wsnlife.cli import main

if __name__ == "__main__":
    sys.exit(main())
