"""The `thintri` program, as the wheel installs it."""

import signal
import sys
from pathlib import Path

from . import _native


def main() -> int:
    """Runs the command in `sys.argv`, and returns its exit code."""
    # Python's own handler would not be heard until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command_line(sys.argv, Path(sys.argv[0]).absolute())
