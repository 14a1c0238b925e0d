"""Makes `python -m gaitbench` the same as the `gaitbench` command."""

import sys

from gaitbench.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
