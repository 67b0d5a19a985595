"""The `sicanon` command, as `python -m sicanon` and the installed script run it."""

import signal
import sys

from . import _native


def main() -> int:
    # Python would hold Ctrl-C back until the command ends. A store is safe from a stop at any moment.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["sicanon", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
