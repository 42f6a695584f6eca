"""`python -m optxl` is the `optxl` command."""

import sys

from optxl.cli import main

sys.exit(main())
