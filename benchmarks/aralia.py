"""fmeaflow and SCRAM on the Aralia trees. Run: python -m benchmarks.aralia FOLDER [--shuffles N | --defaults]"""

import argparse
import json
import random
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from benchmarks.measure import FMEAFLOW, Run, best_of, measure

SCRAM = ("scram", "--bdd", "--probability", "true")
PATIENCE_SECONDS = 60


def run_fmeaflow(path: Path, compute: str) -> Run:
    return measure(*FMEAFLOW, "analyze", path, "--json", "--compute", compute)


def scram_value(path: Path) -> Run:
    return measure(*SCRAM, "-l", 1, path, patience_seconds=PATIENCE_SECONDS)


def scram_count(path: Path) -> Run:
    """SCRAM is stopped as it starts to write its cut sets, which it is not charged for."""
    command = (*SCRAM, "--verbosity", 3, path, "-o", "/dev/null")
    return measure(*command, patience_seconds=PATIENCE_SECONDS, until=b"Reporting analysis results")


def shuffled(path: Path, seed: int, folder: Path) -> Path:
    """Write a copy of a model with its gates and their inputs in a random order."""
    tree, rng = ElementTree.parse(path), random.Random(seed)
    for formula in tree.iter():
        if formula.tag in ("and", "or", "atleast", "xor", "define-fault-tree"):
            formula[:] = rng.sample(list(formula), len(formula))
    tree.write(folder / path.name)
    return folder / path.name


def seconds(run: Run) -> str:
    return "–" if run.status else f"{run.cpu_seconds:.2f}"


def compare_defaults(folder: Path) -> None:
    """Print the CPU seconds of `analyze` with no options, and of SCRAM's probability and importance."""
    print("| Tree | Seconds | SCRAM |\n|---|---|---|")
    both = []
    for path in sorted(folder.glob("*.xml")):
        scram = (*SCRAM, "--importance", "true", "-l", 1, path)
        if not measure(*scram, patience_seconds=PATIENCE_SECONDS).status:
            ours, theirs = best_of(2, (*FMEAFLOW, "analyze", path), scram)
            both.append((ours.cpu_seconds, theirs.cpu_seconds))
            print(f"| {path.stem} | {seconds(ours)} | {seconds(theirs)} |", flush=True)
    our_total, their_total = map(sum, zip(*both, strict=True))
    ratio = our_total / their_total
    print(f"On the {len(both)} trees that both finish: {our_total:.1f} s against {their_total:.1f} s, {ratio:.2f}")


def main(folder: Path, shuffles: int, scratch: Path) -> None:
    """Print a table of CPU seconds for each tree, and the ratios of the totals."""
    paths = sorted(folder.glob("*.xml"))
    run_fmeaflow(
        max(paths[:3], key=lambda path: path.stat().st_size), "value"
    )  # Compiles the kernels, if they are not yet.
    print("| Tree | Probability | SCRAM | Shuffled, worst | With count | SCRAM | MB |\n|---|---|---|---|---|---|---|")
    rows = []
    for path in paths:
        value, their_value = run_fmeaflow(path, "value"), scram_value(path)
        stage = json.loads(value.output)["top_events"][0]["before"]
        if stage["value"] is None:
            print(f"| {path.stem} | {seconds(value)} (bounds) | {seconds(their_value)} | | | | {value.megabytes:.0f} |")
            continue
        if not their_value.status:
            theirs = float(next(ElementTree.fromstring(their_value.output).iter("sum-of-products")).get("probability"))
            assert abs(stage["value"] / theirs - 1) < 1e-5, path
        mixed = [run_fmeaflow(shuffled(path, seed, scratch), "value") for seed in range(shuffles)]
        worst = max(mixed, key=lambda run: run.cpu_seconds, default=value)
        count = run_fmeaflow(path, "value,cut-sets")
        rows.append((value, their_value, worst, count, scram_count(path)))
        print(f"| {path.stem} | {' | '.join(map(seconds, rows[-1]))} | {count.megabytes:.0f} |", flush=True)
    for name, our_column, their_column in (("Probability", 0, 1), ("Shuffled, worst", 2, 1), ("With count", 3, 4)):
        both = [row for row in rows if not row[our_column].status and not row[their_column].status]
        our_total, theirs = (sum(row[column].cpu_seconds for row in both) for column in (our_column, their_column))
        print(
            f"{name}, on the {len(both)} trees that both finish: {our_total:.1f} s against {theirs:.1f} s, "
            f"{our_total / theirs:.2f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shuffles", type=int, default=3)
    parser.add_argument("--defaults", action="store_true", help="time `analyze` with no options")
    given = parser.parse_args(sys.argv[1:])
    if given.defaults:
        compare_defaults(given.folder)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(given.folder, given.shuffles, Path(scratch))
