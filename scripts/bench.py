#!/usr/bin/env python3
"""Times fplan on files or folders of cases, one run at a time.

    bench.py CASES... [--time-limit 20] [--rotate] [--peer] [--plot proved.svg]
    bench.py CASES... --flags='--engine sat --encoding cell' --flags='--engine sat --encoding log'

`--peer` adds CP-SAT on strip files and needs `pip install ortools`. `--plot` needs `pip install matplotlib`.
"""

import argparse
import json
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import peer

PEER = "CP-SAT"


@dataclass
class Run:
    status: str
    value: float | None
    seconds: float

    @property
    def is_proved(self) -> bool:
        return self.status in ("optimal", "infeasible")


def run(solver: str, case: Path, args: argparse.Namespace) -> Run:
    value: float | None
    started = time.monotonic()
    if solver == PEER:
        status, value = peer.solve(case, args.rotate, args.time_limit)
    else:
        flags = [*shlex.split(solver)[1:], *(["--rotate"] if args.rotate else [])]
        command = [args.fplan, "solve", str(case), "--json", "--time-limit", str(args.time_limit), *flags]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 3, 4):
            sys.exit(done.stderr)
        result = json.loads(done.stdout)
        status, value = result["status"], (result["objective"] or [None])[0]
    return Run(status, value, time.monotonic() - started)


def plot(results: dict[str, list[Run]], time_limit: float, path: Path) -> None:
    from matplotlib import pyplot

    pyplot.rcParams["svg.fonttype"] = "none"
    figure, axes = pyplot.subplots(figsize=(6.4, 3.6), layout="constrained")
    for index, (solver, runs) in enumerate(results.items()):
        times = sorted(min(own.seconds, time_limit) for own in runs if own.is_proved)
        counts = [0, *range(1, len(times) + 1), len(times)]
        axes.step([1e-3, *times, time_limit], counts, ["-", "--", ":", "-."][index % 4], where="post", label=solver)
    axes.set(xscale="log", xlabel="seconds for a case", ylabel=f"cases proved, of {len(runs)}", ylim=(0, len(runs) + 1))
    axes.legend(loc="lower right")
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", type=Path, nargs="+")
    parser.add_argument("--fplan", default="target/release/fplan")
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--rotate", action="store_true")
    parser.add_argument("--flags", action="append", help="one setting of fplan to compare; may be repeated")
    parser.add_argument("--peer", action="store_true")
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    cases = [file for path in args.cases for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    solvers = [f"fplan {flags}".strip() for flags in args.flags or [""]] + ([PEER] if args.peer else [])
    results: dict[str, list[Run]] = {solver: [] for solver in solvers}
    for case in cases:
        row = [run(solver, case, args) for solver in solvers]
        for solver, own in zip(solvers, row, strict=True):
            results[solver].append(own)
        print(
            f"{case.stem:16}", *(f"| {own.status:10} {own.value!s:>10} {own.seconds:8.3f} s" for own in row), flush=True
        )
        if len({own.value for own in row if own.is_proved}) > 1:
            sys.exit(f"{case}: the proofs disagree")
    for solver, runs in results.items():
        summary = f"{solver}: {sum(own.is_proved for own in runs)} of {len(runs)} proved"
        summary += f" in {sum(own.seconds for own in runs):.2f} s"
        pairs = zip(results[solvers[0]], runs, strict=True)
        ratios = [own.seconds / first.seconds for first, own in pairs if first.is_proved or own.is_proved]
        if ratios and solver != solvers[0]:
            summary += f", {geometric_mean(ratios):.3g} times as long as the first (geometric mean)"
        print(summary)
    if args.plot:
        plot(results, args.time_limit, args.plot)


if __name__ == "__main__":
    main()
