"""The programs `thintri` and `thintri-check`, as the wheel installs them."""

import signal
import sys
from pathlib import Path

from . import _native


def _hear_interrupts() -> None:
    # Python's own handler would not be heard until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def main() -> int:
    """Runs the command in `sys.argv`, and returns its exit code."""
    _hear_interrupts()
    return _native.command_line(sys.argv, Path(sys.argv[0]).absolute())


def check() -> int:
    """Checks the proof that `sys.argv` names, and returns the exit code."""
    _hear_interrupts()
    return _native.checker_command_line(sys.argv[1:])
