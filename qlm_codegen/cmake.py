"""`python -m qlm_codegen.cmake` prints the path of the CMake file that defines `qlm_add_model`.

That function comes back here with the arguments of `qlm`, each in hexadecimal, because a formula's
`;`, `$` and backticks would not survive CMake, the build tool and the shell.
"""

import sys

from .cli import main as _main
from .emit.resources import template_root as _template_root

if __name__ == "__main__":
    if sys.argv[1:2] == ["--encoded"]:
        sys.exit(_main([bytes.fromhex(word).decode() for word in sys.argv[2:]]))
    sys.stdout.buffer.write((_template_root() / "project" / "QlmCodegen.cmake").as_posix().encode() + b"\n")
