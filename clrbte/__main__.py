"""``python -m clrbte`` is the ``clrbte`` command."""

import sys

from clrbte.cli import main

if __name__ == "__main__":
    sys.exit(main())
