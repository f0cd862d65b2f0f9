"""`python -m qlm_codegen` is `qlm`."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
