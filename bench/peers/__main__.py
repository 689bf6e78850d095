"""The command line."""

import argparse
import signal
import sys
from dataclasses import replace
from pathlib import Path

from . import __doc__ as description
from . import cases, machine, plot, process, report, roster, targets
from .race import Limits, Race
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
    add("--peers", metavar="NAME,...", help=f"interior, none, or some of {', '.join(roster.BY_NAME)}")
    add("--threads", type=int, default=2, help="cores for every solver (default: 2)")
    add("--cap", type=float, default=CAP, help="stop peers at this multiple of Cantle's time; 0 for none (%(default)g)")
    add("--time-limit", type=float, help=f"stop peers after these seconds (default: {PEER_SECONDS:g})")
    add("--floor", type=float, default=0, help="but give peers this multiple of Cantle's time in any case (0)")
    add("--prepare", action="store_true", help="only convert the problems for the peers, which is kept for later runs")
    add("--report", action="store_true", help="run nothing: report the saved results, and the time that is left")
    add("--profile", type=Path, metavar="FILE.svg", help="where to draw the performance profile (default: in OUT)")
    args = parser.parse_args()
    if args.time_limit is None:
        args.time_limit = QUICK_PEER_SECONDS if args.quick else PEER_SECONDS
    if not (args.threads >= 1 and args.cap >= 0 and 0 <= args.floor < 1e4 and 0 < args.time_limit < 1e8):
        parser.error("--threads and --time-limit must be positive and finite, and --cap and --floor not negative")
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
        "cantle": machine.build_digest(build),
        **roster.versions(),
    }
    print(", ".join(f"{name} {value}" for name, value in conditions.items()), flush=True)
    if "pipsipmpp" not in conditions:
        print("PIPS-IPM++ is left out: it needs Python 3.12 or newer on Linux x86-64.")
    results = Results((args.out or build / "peers").resolve(), conditions)
    limits = Limits(args.cap, args.time_limit, args.floor)
    return Race(build / "bin" / "cantle", roster.select(args.peers), args.threads, limits, results)


def complete(race: Race, chosen: list[cases.Case]) -> dict[str, report.Records]:
    """Return the records in which every chosen peer has run, without the other peers.

    A set that is judged against interior-point peers does not wait for the others.
    """
    sets: dict[str, report.Records] = {}
    for case in chosen:
        if record := race.results.records.get(case.key):
            peers = [peer for peer in race.peers if peer.takes(record.shape)]
            needed = [peer for peer in peers if peer.interior or case.folder not in cases.INTERIOR_SETS]
            if all(peer.name in record.peers for peer in needed):
                runs = {peer.name: record.peers[peer.name] for peer in peers if peer.name in record.peers}
                sets.setdefault(case.folder, {})[case.name] = replace(record, peers=runs)
    return sets


def publish(args: argparse.Namespace, race: Race, sets: dict[str, report.Records]) -> None:
    for folder, records in sets.items():
        report.print_set(folder, records)
    sizes = {folder: len(cases.read_index(args.data / folder)) for folder in sets}
    print("\n== Targets, as geometric means. ≥ and ≤ mark bounds, which rest on a peer that was stopped.")
    report.print_list("Peers left out", [peer.name for peer in roster.PEERS if peer not in race.peers])
    print(*targets.lines(sets, sizes), targets.ELSEWHERE, sep="\n")
    picture = args.profile or race.results.path.with_suffix(".svg")
    plot.save(picture, sets)
    print(f"\nResults: {race.results.path}\nProfile: {picture}")


def measure(race: Race, chosen: list[cases.Case], only_prepare: bool) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        for case in chosen:
            try:
                if only_prepare:
                    with race.runner(case) as runner:
                        print(case.key, runner.shape, flush=True)
                else:
                    race.run(case)
            except ValueError as error:
                print(error, file=sys.stderr)
    except KeyboardInterrupt:
        print("Interrupted: the same command resumes.", file=sys.stderr)


def main() -> int:
    """Exit with 1 if Cantle is not right on a problem, and with 2 if the run is incomplete."""
    args = parse()
    chosen = cases.select(args.data, args.sets, args.only)
    race = organise(args)
    if not args.report:
        measure(race, chosen, args.prepare)
    if args.prepare:
        return 0
    if sets := complete(race, chosen):
        publish(args, race, sets)
    timed = [case for case in chosen if case.key in race.results.records]
    if left := sum(race.seconds_left(case) for case in timed):
        print(f"Under these limits, the peers have up to {left:.0f} s of solving left on {len(timed)} problems.")
    records = [record for records in sets.values() for record in records.values()]
    if len(records) < len(chosen):
        print(f"Incomplete: {len(chosen) - len(records)} of {len(chosen)} problems are missing above.")
        return 2
    return 0 if all(record.cantle.right for record in records) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as failure:
        print(f"bench.peers: {failure}", file=sys.stderr)
        sys.exit(2)
