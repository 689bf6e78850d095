"""The command's files use each other one way."""

import re
import unittest
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1]
# A part is a .c file and its header. It may include and call only the parts before it.
ORDER = ["address_space", "job", "ranks", "failure", "arguments", "help", "report", "main"]
COMMENT_OR_LITERAL = re.compile(r"""/\*.*?\*/|//[^\n]*|"(\\.|[^"\\])*"|'(\\.|[^'\\])*'""", re.S)
INCLUDE = re.compile(r'#\s*include\s*"(\w+)\.[ch]"')
PUBLIC_FUNCTION = re.compile(r"^(?!static)\w[\w *]*?(\w+)\([^;{]*\) \{", re.M)


def backward_uses(parts):
    """Return what each part, of a list of names and texts, takes from those after it."""
    uses = []
    for place, (name, text) in enumerate(parts):
        words = re.findall(r"\w+", COMMENT_OR_LITERAL.sub(" ", text))
        for later, later_text in parts[place + 1 :]:
            if later in INCLUDE.findall(text):
                uses.append(f"{name} includes {later}")
            uses += [f"{name} calls {called}" for called in PUBLIC_FUNCTION.findall(later_text) if called in words]
    return uses


class Order(unittest.TestCase):
    def test_a_circle_is_seen(self):
        low = '#include "high.h"\nint down(void) { return *up(); } /* aside */\n'
        high = "char *up(void) { down(); }\nvoid aside(void) {}\n"
        self.assertEqual(backward_uses([("low", low), ("high", high)]), ["low includes high", "low calls up"])

    def test_parts_use_only_earlier_ones(self):
        self.assertEqual({path.stem for path in FOLDER.glob("*.[ch]")}, set(ORDER))
        parts = [(name, "".join(path.read_text() for path in FOLDER.glob(f"{name}.[ch]"))) for name in ORDER]
        self.assertEqual(backward_uses(parts), [])


if __name__ == "__main__":
    unittest.main()
