"""An installed tree, moved elsewhere, serves other projects. Arguments: cmake, the build folder, the C compiler."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CMAKE, BUILD, CC = sys.argv[1:4]
ROOT = Path(__file__).resolve().parents[2]
FARMER = ROOT / "examples" / "farmer.c"
FARMER_COST = "-108390"
PROJECT = f"""cmake_minimum_required(VERSION 3.18)
project(client C)
find_package(cantle 0.1 REQUIRED)
add_executable(farmer "{FARMER}")
target_link_libraries(farmer cantle::cantle)
"""


def run(*words, **environment):
    done = subprocess.run([*map(str, words)], capture_output=True, text=True, env=os.environ | environment)
    if done.returncode != 0:
        raise AssertionError(f"{words} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def headers(prefix):
    return sorted(path.relative_to(prefix) for path in (prefix / "include").rglob("*"))


class Install(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        run(CMAKE, "--install", BUILD, "--prefix", cls.folder / "first")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved")
        cls.libraries = next(cls.prefix.rglob("pkgconfig")).parent

    def test_headers_and_command(self):
        self.assertEqual(headers(self.prefix), headers(ROOT))
        self.assertIn("932.14", run(self.prefix / "bin" / "cantle", "solve", ROOT / "examples" / "depots.cor"))

    @unittest.skipIf(sys.platform == "darwin", "not ELF")
    def test_soname(self):
        self.assertIn("soname: [libcantle.so.0]", run("readelf", "--dynamic", self.libraries / "libcantle.so"))
        self.assertNotIn(BUILD + "/lib", run("readelf", "--dynamic", self.prefix / "bin" / "cantle"))

    def test_find_package(self):
        client = self.folder / "client"
        client.mkdir()
        (client / "CMakeLists.txt").write_text(PROJECT)
        run(CMAKE, "-S", client, "-B", client / "build", f"-DCMAKE_PREFIX_PATH={self.prefix}", CC=CC)
        run(CMAKE, "--build", client / "build")
        self.assertIn(FARMER_COST, run(client / "build" / "farmer"))

    @unittest.skipUnless(shutil.which("pkg-config"), "there is no pkg-config")
    def test_pkg_config(self):
        flags = run("pkg-config", "--cflags", "--libs", "cantle", PKG_CONFIG_PATH=str(self.libraries / "pkgconfig"))
        run(CC, FARMER, *shlex.split(flags), f"-Wl,-rpath,{self.libraries}", "-o", self.folder / "farmer")
        self.assertIn(FARMER_COST, run(self.folder / "farmer"))


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
