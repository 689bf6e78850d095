"""Run `go test`, with this script's arguments, on the packages that have tests, and end with those that skipped.

`go test` itself shows a skip only under -v, among the lines of all tests that pass.
"""

import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable

WITH_TESTS = "{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}"


def report(events: Iterable[str]) -> None:
    """Print a line for each package, the output of what failed or never ended, and then the skips."""
    output: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))  # by package and test
    skips = []
    for event in map(json.loads, events):
        action, package, test = event["Action"], event.get("Package", ""), event.get("Test", "")
        tests = output[package]
        if action == "build-output":
            print(event["Output"], end="")
        elif action == "output":
            if not event["Output"].startswith("=== "):
                tests[test].append(event["Output"])
        elif test and action == "pass":
            tests.pop(test, None)
        elif test and action == "skip":
            said = [line.strip() for line in tests.pop(test, []) if "--- SKIP" not in line]
            skips.append(f"SKIPPED {package} {test}: {said[-1] if said else 'no reason given'}")
        elif not test and action in ("pass", "fail"):
            own = tests.pop("", [])
            lines = own[-1:] if action == "pass" else [line for part in (*tests.values(), own) for line in part]
            print("".join(lines), end="", flush=True)
    print(*skips, f"Go tests skipped: {len(skips)}", sep="\n")


def main() -> int:
    packages = subprocess.check_output(["go", "list", "-f", WITH_TESTS, "./..."], text=True).split()
    command = ["go", "test", "-json", "-vet=off", *sys.argv[1:], *packages]  # `make lint` runs all of vet
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as go:
        report(go.stdout or [])
    return go.returncode


if __name__ == "__main__":
    sys.exit(main())
