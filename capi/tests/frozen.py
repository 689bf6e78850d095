"""Hold an interface to its list in interface/, which may grow and may not change."""

import os
from pathlib import Path

LISTS = Path(__file__).resolve().parent / "interface"


def complaints(listed, found):
    gone, new = [entry for entry in listed if entry not in found], [entry for entry in found if entry not in listed]
    lines = []
    if gone:
        lines += ["These entries have changed or gone, which breaks programs that use them:", *gone]
    if new:
        lines += ["These are new. Add them to the list, or run this test with CANTLE_EXTEND_INTERFACE=1:", *new]
    return "\n".join(lines)


def check(name, entries):
    """Fail unless the entries are those of the list. On request new ones are added; none is ever taken out."""
    path, found = LISTS / f"{name}.txt", list(dict.fromkeys(entries))
    listed = path.read_text(encoding="utf-8").splitlines()
    if os.environ.get("CANTLE_EXTEND_INTERFACE"):
        listed += [entry for entry in found if entry not in listed]
        path.write_text("".join(f"{entry}\n" for entry in listed), encoding="utf-8")
    if text := complaints(listed, found):
        raise AssertionError(f"{path}:\n{text}")
