"""A process that runs a command and reports its peak memory: python -I -S launcher.py COMMAND...

The system charges a child with its parent's size at the fork. This parent imports next to nothing.
"""

import os
import signal
import sys

if __name__ == "__main__":
    child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os.kill(child, signal.SIGKILL))
    _, status, usage = os.wait4(child, 0)
    with open("reply.json", "w") as file:
        file.write(f'{{"maxrss": {usage.ru_maxrss}}}')
    sys.exit(os.waitstatus_to_exitcode(status))
