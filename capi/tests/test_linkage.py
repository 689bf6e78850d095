"""The library exports exactly what cantle.h declares, needs only the C runtime, and loads for good."""

import ctypes
import re
import resource
import subprocess
import sys
import unittest
from pathlib import Path

HEADER = Path(__file__).resolve().parents[2] / "include" / "cantle.h"
C_RUNTIME = r"(libc|libm|libdl|libpthread|libresolv)\.so|ld-"


def readelf(flag):
    return subprocess.run(["readelf", "--wide", flag, sys.argv[1]], check=True, capture_output=True, text=True).stdout


class Linkage(unittest.TestCase):
    def test_exports(self):
        declared = set(re.findall(r"^(?:int |const char \*)(cantle_\w+)\(", HEADER.read_text(), re.MULTILINE))
        symbols = [line.split() for line in readelf("--dyn-syms").splitlines()]
        exported = {s[7] for s in symbols if len(s) == 8 and s[4] in ("GLOBAL", "WEAK") and s[6] != "UND"}
        self.assertEqual(exported, declared)

    def test_dependencies(self):
        needed = re.findall(r"\(NEEDED\).*\[(.*)\]", readelf("--dynamic"))
        self.assertTrue(needed)
        self.assertEqual([name for name in needed if not re.match(C_RUNTIME, name)], [])

    def test_loads_at_run_time(self):
        file_limit = (100, resource.getrlimit(resource.RLIMIT_NOFILE)[1])
        resource.setrlimit(resource.RLIMIT_NOFILE, file_limit)
        library = ctypes.CDLL(sys.argv[1])
        library.cantle_last_error.restype = ctypes.c_char_p
        self.assertEqual(library.cantle_ldl_destroy(None), 2)
        self.assertEqual(library.cantle_last_error(), b"the cantle_ldl is null")
        self.assertEqual(resource.getrlimit(resource.RLIMIT_NOFILE), file_limit)

    def test_cannot_be_unloaded(self):
        self.assertIn("NODELETE", readelf("--dynamic"))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
