"""The command line."""

import argparse
import signal
import sys
from pathlib import Path

from . import __doc__ as description
from . import cases, machine, plot, process, report, roster
from .race import Race
from .results import Results

# Enough to show a speedup of 20, and a little more.
CAP = 25.0
PEER_SECONDS = 900.0
QUICK_PEER_SECONDS = 5.0


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m bench.peers", description=description)
    add = parser.add_argument
    add("sets", nargs="*", default=cases.SETS, help=f"folders with an index.tsv (default: {' '.join(cases.SETS)})")
    add("--data", type=Path, default=process.ROOT.parent / "shared" / "data", help="default: ../shared/data")
    add("--build", type=Path, default=process.ROOT / "build", help="the folder with bin/cantle (default: build)")
    add("--out", type=Path, help="the folder for results and plots (default: BUILD/peers)")
    add("--quick", action="store_true", help=f"ten problems, and a time limit of {QUICK_PEER_SECONDS:g} s")
    add("--only", metavar="NAME,...", help="these problems only")
    add("--peers", metavar="NAME,...", help=f"some of {', '.join(roster.BY_NAME)}")
    add("--threads", type=int, default=2, help="cores for every solver (default: 2)")
    add("--cap", type=float, default=CAP, help="stop peers at this multiple of Cantle's time; 0 for none (%(default)g)")
    add("--time-limit", type=float, help=f"stop peers after these seconds (default: {PEER_SECONDS:g})")
    args = parser.parse_args()
    if args.time_limit is None:
        args.time_limit = QUICK_PEER_SECONDS if args.quick else PEER_SECONDS
    if not (args.threads >= 1 and args.cap >= 0 and 0 < args.time_limit < 1e8):
        parser.error("--threads and --time-limit must be positive and finite, and --cap must not be negative")
    if args.quick and not args.only:
        if args.sets != cases.SETS:
            parser.error("--quick chooses its own problems: name no sets, or add --only")
        args.only = cases.QUICK
    return args


def organise(args: argparse.Namespace) -> Race:
    build = args.build.resolve()
    machine.confine(args.threads)
    conditions = {
        "processor": machine.processor(),
        "threads": args.threads,
        "cap": args.cap,
        "time_limit": args.time_limit,
        "cantle": machine.build_digest(build),
        **roster.versions(),
    }
    print(", ".join(f"{name} {value}" for name, value in conditions.items()), flush=True)
    if "pipsipmpp" not in conditions:
        print("PIPS-IPM++ is left out: it needs Python 3.12 or newer on Linux x86-64.")
    results = Results(args.out or build / "peers", conditions)
    return Race(build / "bin" / "cantle", roster.select(args.peers), args.threads, args.cap, args.time_limit, results)


def publish(results: Results, finished: list[cases.Case]) -> None:
    sets: dict[str, report.Records] = {}
    for case in finished:
        sets.setdefault(case.folder, {})[case.name] = results.records[case.key]
    for folder, records in sets.items():
        report.print_set(folder, records)
    if sets:
        picture = results.path.with_suffix(".png")
        plot.save(picture, sets)
        print(f"\nResults: {results.path}\nProfile: {picture}")


def main() -> int:
    """Exit with 1 if Cantle is not right on a problem, and with 2 if the run is incomplete."""
    args = parse()
    chosen = cases.select(args.data, args.sets, args.only)
    race = organise(args)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    finished = []
    try:
        for case in chosen:
            try:
                race.run(case)
                finished.append(case)
            except ValueError as error:
                print(error, file=sys.stderr)
    except KeyboardInterrupt:
        print("Interrupted: the same command resumes.", file=sys.stderr)
    publish(race.results, finished)
    if len(finished) < len(chosen):
        print(f"Incomplete: {len(chosen) - len(finished)} of {len(chosen)} problems are missing above.")
        return 2
    return 0 if all(race.results.records[case.key].cantle.right for case in finished) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as failure:
        print(f"bench.peers: {failure}", file=sys.stderr)
        sys.exit(2)
