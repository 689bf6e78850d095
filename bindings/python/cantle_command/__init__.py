"""Starts the wheel's `cantle` command. It is apart from the package so that it need not import NumPy."""

import os
import signal
import sys
from importlib.util import find_spec


def main() -> None:
    package = find_spec("cantle")
    for directory in (package and package.submodule_search_locations) or ():
        command = os.path.join(directory, "bin", "cantle")
        if os.path.exists(command):
            signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the command would inherit that
            os.execv(command, ["cantle", *sys.argv[1:]])
    sys.exit("cantle: the package lacks its command; install it again with pip")
