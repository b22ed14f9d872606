"""What a larger study costs, against a smaller one. Run: python -m benchmarks.growth [WORD], for the cases with it."""

import random
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import openpyxl

from benchmarks.measure import FMEAFLOW, best_of

Sheets = dict[str, list[list[object]]]
_ROW_HEADER = ["ID", "Component", "Failure mode", "Effect", "Severity", "Occurrence", "Detection", "Failure rate"]
_MONITOR_HEADER = ["ID", "Watches", "Coverage", "False alarm rate"]
_TREE_HEADER = ["ID", "Gate", "Inputs", "K"]


def study(rows: int = 60, monitors: int = 2) -> Sheets:
    """A study with random rows, the same every time. Each monitor watches one row."""
    rng = random.Random(1)
    modes = [
        [f"F{n}", f"Part {n // 3}", f"Mode {n}", f"Effect {n % 10}", *rng.choices(range(1, 11), k=3)]
        for n in range(rows)
    ]
    return {
        "Study": [["Setting", "Value"], ["Mission time", "10000 h"]],
        "FMEA": [[*_ROW_HEADER], *([*mode, float(f"{10 ** rng.uniform(-9, -7):.2e}")] for mode in modes)],
        "Monitors": [[*_MONITOR_HEADER], *([f"M{n}", f"F{n}", 0.9, 1e-9] for n in range(monitors))],
        "Targets": [["Event", "Target"], ["TOP", 0.5]],
    }


def with_residual_monitors(count: int) -> Sheets:
    sheets = study(50, count)
    sheets["Monitors"][0] += ["Model", "Mitigation failure rate", "Over-mitigation failure rate"]
    for line in sheets["Monitors"][1:]:
        line += ["residual", 1e-5, 1e-6]
    return sheets


def with_mgl_group(size: int) -> Sheets:
    """More than half of the group's members must fail. Every subset of them has a common cause."""
    sheets = study()
    members = range(10, 10 + size)
    for n in members:
        sheets["FMEA"][1 + n][-1] = 1e-7
    others, ids = ", ".join(f"F{n}" for n in range(60) if n not in members), ", ".join(f"F{n}" for n in members)
    factors = "; ".join(["0.1"] + ["0.5"] * (size - 2))
    return sheets | {
        "Tree": [[*_TREE_HEADER], ["TOP", "OR", f"V, {others}"], ["V", "VOTE", ids, size // 2 + 1]],
        "Common causes": [["ID", "Members", "Model", "Factors"], ["CC", ids, "MGL", factors]],
    }


def with_gates(count: int) -> Sheets:
    """Each gate is an AND of two rows of its own."""
    gates: list[list[object]] = [[f"G{n}", "AND", f"F{2 * n}, F{2 * n + 1}"] for n in range(count)]
    top: list[object] = ["TOP", "OR", ", ".join(f"G{n}" for n in range(count))]
    return study(2 * count) | {"Tree": [[*_TREE_HEADER], top, *gates]}


def with_top_events(count: int) -> Sheets:
    tops: list[list[object]] = [[f"T{n}", "OR", f"F{3 * n}, F{3 * n + 1}, F{3 * n + 2}"] for n in range(count)]
    return study(3 * count, monitors=0) | {
        "Tree": [[*_TREE_HEADER], *tops],
        "Targets": [["Event", "Target"], ["T0", 0.5]],
    }


ANALYSES: dict[str, tuple[Callable[[int], Sheets], int, int]] = {
    "Monitors": (partial(study, 300), 20, 200),
    "Residual monitors": (with_residual_monitors, 3, 30),
    "Members of an MGL group": (with_mgl_group, 4, 10),
}
PACKAGES: dict[str, tuple[Callable[[int], Sheets], int]] = {
    "rows": (study, 3000),
    "gates": (with_gates, 1000),
    "top events": (with_top_events, 100),
}


def write(path: Path, sheets: Sheets) -> Path:
    book = openpyxl.Workbook(write_only=True)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return path


def main(folder: Path, word: str) -> None:
    """Print the CPU seconds of `analyze` at two sizes, and those of `package` beside those of its PDF."""
    print("| Case | Seconds | Against | Seconds | Ratio | MB |\n|---|---|---|---|---|---|")
    commands = {}
    for name, (make, *sizes) in ANALYSES.items():
        few, many = (("analyze", write(folder / f"{name} {size}.xlsx", make(size))) for size in sizes)
        commands[f"{name}: `analyze` with {sizes[1]}", f"With {sizes[0]}"] = 5, many, few
    for name, (make, size) in PACKAGES.items():
        path = write(folder / f"{name}.xlsx", make(size))
        package, pdf = ("package", path, "-o", folder / f"{name}.zip"), ("report", path, "-o", folder / f"{name}.pdf")
        commands[f"`package` with {size:,} {name}", "Its PDF"] = 1, package, pdf
    for (case, against), (runs, *pair) in commands.items():
        if word in case:
            run, base = best_of(runs, *((*FMEAFLOW, *command) for command in pair))
            ratio = run.cpu_seconds / base.cpu_seconds
            figures = f"{run.cpu_seconds:.2f} | {against} | {base.cpu_seconds:.2f} | {ratio:.1f} | {run.megabytes:.0f}"
            print(f"| {case} | {figures} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), "".join(sys.argv[1:]))
