"""Usage: peak.py FOLDER PROGRAM ARGUMENT...

Runs the program, and leaves its peak resident bytes in a new file of the folder. A child starts
with its parent's peak, so this parent imports next to nothing. A launcher starts one for each rank.
"""

import os
import sys

if __name__ == "__main__":
    child = os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ)
    _, status, usage = os.wait4(child, 0)
    with open(f"{sys.argv[1]}/{os.uname().nodename}-{child}.peak", "w") as file:
        print(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), file=file)
    code = os.waitstatus_to_exitcode(status)
    sys.exit(code if code >= 0 else 128 - code)
