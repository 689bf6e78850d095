"""Compare the bounds of confidence with table 4 of Linderoth, Shapiro and Wright (2006).

Both have Latin hypercube samples of 5,000. Two bounds agree if their 95% intervals meet, allowing for the
digits that the paper gives.
"""

import argparse
import os
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LIBRARIES = Path(os.environ.get("CANTLE_BUILD", ROOT / "build")).resolve() / "lib"
# The lower bound and its half-width, and the upper bound and its.
PUBLISHED = {
    "lands": (225.62, 0.02, 225.624, 0.005),
    "gbd": (1655.62, 0.0, 1655.628, 0.0),
    "20term": (254_298.57, 38.74, 254_311.55, 5.56),
    "ssn": (9.84, 0.10, 9.913, 0.022),
    "storm": (15_498_657.8, 73.9, 15_498_739.41, 19.11),
}
LAST_DIGIT = 0.01


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data")
    parser.add_argument("--only", choices=PUBLISHED, nargs="+", default=list(PUBLISHED))
    parser.add_argument("--replications", type=int, default=10)
    parser.add_argument("--evaluation-scenarios", type=int, default=100_000)
    parser.add_argument("--threads", type=int, default=0)
    given = vars(parser.parse_args())
    data, names = given.pop("data"), given.pop("only")
    sys.path.insert(0, str(ROOT / "bindings" / "python"))
    os.environ["CANTLE_LIBRARY"] = str(LIBRARIES / ("libcantle.dylib" if sys.platform == "darwin" else "libcantle.so"))
    import cantle

    agreed = True
    for name in names:
        for path in data.glob(f"smps*/{name}/*.cor*"):
            start = time.process_time()
            found = cantle.confidence(path, scenarios=5000, sampling="latin_hypercube", **given)
            seconds = time.process_time() - start
            for side, value, width in (("lower", *PUBLISHED[name][:2]), ("upper", *PUBLISHED[name][2:])):
                ours, our_width = found.figures[str(side)], found.figures[f"{side}_half_width"]
                meets = abs(ours - value) <= our_width + (width or LAST_DIGIT)
                agreed &= meets
                print(f"{name:<8}{side} {ours:,.3f} ± {our_width:.3f}  published {value:,} ± {width}", end="  ")
                print("agrees" if meets else "DIFFERS", f"{seconds:.1f} s of CPU", flush=True)
    sys.exit(not agreed)


if __name__ == "__main__":
    main()
