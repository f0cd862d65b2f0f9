"""`qlm cache`."""

from argparse import Namespace

from ..toolchain import cache


def run(args: Namespace) -> int:
    held = cache.info() if args.action == "info" else cache.clear()
    contents = f"{held.models} compiled model{'' if held.models == 1 else 's'}, {held.size / 2**20:.1f} MiB"
    if args.action == "info":
        print(f"{held.directory}\n{contents} of at most {held.limit / 2**20:.0f} MiB")
    else:
        print(f"Removed {contents}, from {held.directory}")
    return 0
