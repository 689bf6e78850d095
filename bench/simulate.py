"""Simulate more cores and ranks than this machine has, and print the tables of docs/scaling.md.

bench/simulate runs the library's own code and models the rest. It needs two idle cores.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from peers import chart

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "scaling.md"
TWO_STAGE = "two_stage/uc118_h24_s64/uc118_h24_s64.cor.gz"
PHASES = ["factor", "forward", "backward"]
# The papers' own figures: Smelyanskiy's table 4, Lubin's table 3 for LDLᵀ, and Garanzha's speedups on 64 ranks.
SMELYANSKIY = {"ken-18": (147, 353608, 134, 5024), "pds-10": (8, 105867, 5, 970), "world": (16, 83235, 15, 1155)}
LUBIN = {64: 1.0, 256: 0.952, 1024: 0.901, 2048: 0.754}
GARANZHA = {"column": "10.1", "row": "26.2", "cellular": "31.5"}
# Lubin's setting, with the seconds that one of their scenarios takes in an iteration.
SCENARIOS, ITERATIONS, PAPER_SCENARIO_SECONDS = 4096, 5, 140
# An assumed number of solves in an iteration.
SOLVES = 6

Figures = Any  # what bench/simulate prints, with times in nanoseconds for cores and otherwise in seconds
Part = tuple[dict[str, str], chart.Panel]  # tables by their names in the page


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [header, *rows]]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def inherent_table(problems: dict[str, Figures]) -> str:
    levels = ["factor, level 1", "factor, all levels", "solve, level 1", "solve, all levels"]
    rows = []
    for name, p in problems.items():
        cells = [f"{ours:,.0f} ({paper:,})" for ours, paper in zip(p["Inherent"], SMELYANSKIY[name], strict=True)]
        rows.append([name, f"{p['Rows']:,}", f"{p['Entries']:,}", *cells])
    return table(["problem", "rows", "entries of L", *levels], rows)


def speedups(phase: Figures, queue: str) -> list[float]:
    return [phase["Free"][0] / time for time in phase[queue]]


def replay_row(phase: Figures) -> list[object]:
    pairs = list(zip(speedups(phase, "Queued"), speedups(phase, "Free"), strict=True))[1:]
    return [phase["Tasks"], *(f"{a:.1f}; {b:.1f}" for a, b in pairs), f"{phase['Free'][0] / phase['Span']:.1f}"]


def validation_row(phase: Figures) -> list[object]:
    row: list[object] = []
    for real, ours in zip(phase["Measured"], phase["Queued"], strict=False):
        row += [f"{real / 1e6:.2f}", f"{ours / 1e6:.2f} ({ours / real - 1:+.0%})"]
    return row


def cores(figures: Figures) -> Part:
    problems, counts = dict(zip(SMELYANSKIY, figures["Problems"], strict=True)), figures["Cores"]
    phases = {f"{name}, {PHASES[k]}": phase for name, p in problems.items() for k, phase in enumerate(p["Phases"])}
    header = ["simulated speedup", "tasks", f"{counts[1]} cores", *counts[2:], "any number"]
    replay = table(header, ([name, *replay_row(phase)] for name, phase in phases.items()))
    tables = {
        "inherent": inherent_table(problems),
        "replay": f"The queue takes {figures['Overhead']} ns a task.\n\n{replay}",
        "validation": table(
            ["milliseconds", "1 thread, measured", "simulated", "2 threads, measured", "simulated"],
            ([name, *validation_row(phase)] for name, phase in phases.items()),
        ),
    }
    curves = [
        chart.Curve(label, list(zip(counts, speedups(p["Phases"][0], queue), strict=True)), k, queue == "Free")
        for k, (name, p) in enumerate(problems.items())
        for label, queue in ((name, "Queued"), (f"{name}, free queue", "Free"))
    ]
    return tables, chart.Panel("Sparse factorization (simulated)", "cores", "speedup", curves)


def seconds(effort: Figures) -> float:
    return float(effort["Compute"] + effort["Network"])


def first_stage_seconds(run: Figures) -> float:
    return ITERATIONS * (seconds(run["Reduce"]) + seconds(run["Factor"]) + SOLVES * seconds(run["Solve"]))


def effort_cell(effort: Figures) -> str:
    return f"{effort['Compute']:.3f} + {effort['Network']:.3f} ({effort['Calls']}, {effort['Bytes'] / 1e6:,.1f} MB)"


def ranks(runs: Figures) -> Part:
    counts = [run["Ranks"] for run in runs]
    paper_scenarios = ITERATIONS * SCENARIOS * PAPER_SCENARIO_SECONDS
    times = {
        "uc118": [seconds(run["Iterations"]) for run in runs],
        "large first stage": [seconds(run["Iterations"]) + first_stage_seconds(run) for run in runs],
        "and slow scenarios": [paper_scenarios / run["Ranks"] + first_stage_seconds(run) for run in runs],
    }
    gains = {name: [counts[0] * own[0] / time for time in own] for name, own in times.items()}
    rows = [
        [f"{p:,}", *(f"{times[n][k]:,.2f} s; {gains[n][k]:,.0f} ({gains[n][k] / p:.0%})" for n in times)]
        + [f"{p * LUBIN[p]:,.0f} ({LUBIN[p]:.0%})"]
        for k, p in enumerate(counts)
    ]
    steps = ["Iterations", "Reduce", "Factor", "Solve"]
    tables = {
        "lubin": table(["simulated ranks", *times, "the paper's, measured"], rows),
        "efforts": table(
            ["simulated ranks", f"uc118, {ITERATIONS} iterations", "one reduce", "one factorization", "one solve"],
            ([f"{run['Ranks']:,}", *(effort_cell(run[step]) for step in steps)] for run in runs),
        ),
    }
    curves = [chart.Curve(name, list(zip(counts, gains[name], strict=True)), k) for k, name in enumerate(gains)]
    curves.append(chart.Curve("Lubin et al., measured", [(p, p * LUBIN[p]) for p in counts], len(curves), True))
    return tables, chart.Panel("4,096 scenarios (simulated)", "ranks", "speedup, as 64 on 64 ranks", curves)


def layouts(cases: Figures) -> Part:
    rows, curves = [], []
    for case in cases:
        name, runs, size = case["Scheme"], case["Runs"], "{Rows:,} × {Columns:,}".format(**case["Problem"])
        serial, last, small = runs[0]["Seconds"], runs[-1], case["Problem"] == cases[0]["Problem"]
        cells = [f"{serial / run['Seconds']:.1f}; {serial / run['Compute']:.1f}" for run in runs[1:]]
        traffic = f"{last['Calls']:,}, {last['Bytes'] / 1e6:.1f} MB"
        rows.append([f"`{name}`", size, f"{serial:.3f} s", *cells, traffic, GARANZHA.get(name, "")])
        points = [(run["Ranks"], serial / run["Seconds"]) for run in runs]
        label, colour = (name, len(rows) - 1) if small else (f"{name}, {size}", 0)
        curves.append(chart.Curve(label, points, colour, dashed=not small))
    counts = [f"{run['Ranks']} ranks" for run in cases[0]["Runs"][1:]]
    header = ["simulated speedup", "m × n", "1 rank", *counts, f"collectives on {counts[-1]}", "the paper's on 64"]
    return {"layouts": table(header, rows)}, chart.Panel("Newton layouts (simulated)", "ranks", "speedup", curves)


def rewrite(page: Path, tables: dict[str, str]) -> None:
    """Replace what the page has between <!-- NAME --> and <!-- end -->."""
    text = page.read_text()
    for name, content in tables.items():
        found = re.search(rf"<!-- {name} -->(.*?)<!-- end -->", text, re.DOTALL)
        if not found:
            sys.exit(f"{page} has no place for the table {name}")
        text = f"{text[: found.start(1)]}\n\n{content}\n\n{text[found.end(1) :]}"
    page.write_text(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--only", choices=["cores", "ranks", "layouts"], help="one of the parts")
    add("--data", type=Path, default=ROOT.parent / "shared" / "data", help="default: ../shared/data")
    add("--latency", type=float, default=2, help="microseconds for a message (%(default)g)")
    add("--bandwidth", type=float, default=1.5, help="GB/s for each rank (%(default)g)")
    add("--write-docs", action="store_true", help="refresh docs/scaling.md and its plot, which otherwise goes to build")
    options = parser.parse_args()
    if options.only and options.write_docs:
        parser.error("--write-docs needs all the parts")
    network = [f"-latency={options.latency * 1e-6}", f"-bandwidth={options.bandwidth * 1e9}"]
    files = {cores: [f"large/{name}.mps.gz" for name in SMELYANSKIY], ranks: [TWO_STAGE], layouts: []}
    tables = {"network": f"A message takes {options.latency:g} µs, and each rank has {options.bandwidth:g} GB/s."}
    panels = []
    print("All times on more than two cores, or on more than one rank, are simulated.", tables["network"])
    with tempfile.TemporaryDirectory() as directory:
        program = Path(directory) / "simulate"
        subprocess.run(["go", "build", "-o", program, "./bench/simulate"], cwd=ROOT, check=True)
        for part in (part for part in files if options.only in (None, part.__name__)):
            command = [program, *network, part.__name__, *(options.data / file for file in files[part])]
            done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE)
            if done.returncode:
                sys.exit(done.returncode)
            own, panel = part(json.loads(done.stdout))
            print(*(f"\n== {name}\n{content}" for name, content in own.items()), sep="\n", flush=True)
            tables.update(own)
            panels.append(panel)
    picture = (PAGE.parent if options.write_docs else ROOT / "build") / "scaling.svg"
    picture.parent.mkdir(exist_ok=True)
    chart.save(picture, panels)
    if options.write_docs:
        rewrite(PAGE, tables)
    print(f"\nPlot: {picture}")


if __name__ == "__main__":
    main()
