"""A large FMEA to HTML and PDF, against pandas only reading it. Run: python -m benchmarks.large_workbook"""

import random
import sys
import tempfile
import zipfile
from pathlib import Path

import openpyxl

from benchmarks.measure import FMEAFLOW, best_of, measure

HEADER = ["Item", "Function", "Potential failure mode", "Effect of failure", "Sev", "Cause", "Occ", "Controls", "Det"]
HEADER += ["RPN", "Recommended action", "Sev", "Occ", "Det", "RPN"]
WORDS = ["seal", "pump", "valve", "shaft", "wear", "crack", "leak", "drift", "loose", "open", "short", "high", "low"]
WORDS += ["signal", "pressure", "supply", "bearing"]
SHEET = "xl/worksheets/sheet1.xml"


def write_fmea(path: Path, count: int, with_rates: bool = False) -> Path:
    """Write a workbook of `count` random rows, the same every time."""
    rng = random.Random(1)
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.append([*HEADER, "Failure rate (FIT)"] if with_rates else HEADER)
    for row in range(count):
        function, mode, cause, control, action = (" ".join(rng.choices(WORDS, k=5)) for _ in range(5))
        s, o, d = (rng.randint(1, 10) for _ in range(3))
        cells = [f"Part {row // 5}", function, mode, f"Effect {rng.randrange(40)}", s, cause, o, control, d, s * o * d]
        cells += [action, s, 1, d, s * d]
        rate = rng.randint(1, 500)
        sheet.append([*cells, rate] if with_rates else cells)
    book.save(path)
    return path


def with_sheet_ending(source: Path, target: Path, rows: bytes) -> Path:
    """Copy a workbook, with `rows` added a thousand times at the end of its sheet."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            with new.open(name, "w") as member:
                head, end, tail = old.read(name).partition(b"</sheetData>")
                member.write(head)
                if name == SHEET:
                    for _ in range(1000):
                        member.write(rows)
                member.write(end + tail)
    return target


def against_pandas(case: str, path: Path, *options: object) -> None:
    """Print a line of the table, for a report of one workbook."""
    reading = (sys.executable, "-c", f"import pandas; pandas.read_excel({str(path)!r})")
    ours, theirs = best_of(3, (*FMEAFLOW, "report", path, *options), reading)
    ratio = ours.cpu_seconds / theirs.cpu_seconds
    print(f"| {case} | {ours.cpu_seconds:.2f} | {theirs.cpu_seconds:.2f} | {ratio:.2f} | {ours.megabytes:.0f} |")


def main(folder: Path) -> None:
    print("| Case | Seconds | pandas | Ratio | MB |\n|---|---|---|---|---|")
    path = folder / "fmea.xlsx"
    against_pandas("10,000 rows of ratings to HTML", write_fmea(path, 10_000), "-o", folder / "r.html")
    for count, kind in ((10_000, "HTML"), (1000, "HTML"), (3000, "PDF"), (1000, "PDF")):
        options = ("--time", 1000, "-o", folder / f"r.{kind.lower()}")
        against_pandas(f"{count:,} rows with rates to {kind}", write_fmea(path, count, with_rates=True), *options)
    for name, rows in (("150,000 rows", b"<row><c><v>1</v></c></row>" * 150), ("1 GB unpacked", b" " * 2**20)):
        run = measure(*FMEAFLOW, "check", with_sheet_ending(path, folder / "past.xlsx", rows))
        assert run.status == 2
        print(f"| Refusing {name} | {run.cpu_seconds:.2f} | | | {run.megabytes:.0f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
