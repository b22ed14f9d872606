"""How soon `serve` shows a change to a 300-row study, in Chromium. Run: python -m benchmarks.local_page"""

import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

import fmeaflow
from benchmarks.growth import study, write
from benchmarks.measure import FMEAFLOW

ROWS, MONITORS, CHANGES = 300, 10, 6
# Each gives the figures that the page shows, and nothing while they are marked as out of date.
IN_THE_STEPS = "document.querySelector('#outcome[aria-busy=false] .events')?.textContent"
IN_THE_REPORT = """document.querySelector('#frames:not([inert]) iframe:not(.behind)')
    ?.contentDocument.querySelector('.verdict')?.textContent"""


def with_rate(number: int) -> dict[str, list[list[object]]]:
    """The study, with a rate in its last row that is high enough to show in the result."""
    sheets = study(ROWS, MONITORS)
    sheets["FMEA"][-1][-1] = (number + 1) * 1e-5
    return sheets


def linked_study(fmea: Path) -> Path:
    """Start a study that follows an FMEA, and answer its steps."""
    path = fmea.with_name("linked.xlsx")
    fmeaflow.start(write(fmea, {"FMEA": study(ROWS)["FMEA"]}), path)
    steps = fmeaflow.Steps(path)
    steps.edit({"action": "set-setting", "name": "mission_time", "value": "10000 h"})
    blank = dict.fromkeys(("id", "name", "harm", "trips"), "") | {"action": "set-monitor", "faults": []}
    figures = {"coverage": "90 %", "alarm_kind": "false_alarm_rate", "alarms": "1e-9 /h"}
    for row in steps.answers()["rows"][:MONITORS]:
        steps.edit(blank | figures | {"watches": [row["id"]], "hazard": row["hazards"][0]})
    return path


@contextmanager
def served(browser: Browser, path: Path) -> Iterator[Page]:
    """Open the page of a server of its own, which watches the file."""
    command = [*FMEAFLOW, "serve", path, "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, browser.new_page() as page:
        try:
            page.goto(server.stdout.readline().split()[-1])
            yield page
        finally:
            server.terminate()


def seconds_until_shown(page: Page, shown: str, prepare: Callable[[int], Callable[[], object]]) -> list[float]:
    """Time each change until other figures show. `prepare` does what comes before the user's last action."""
    times = []
    for number in range(CHANGES):
        before = page.wait_for_function(f"() => {shown}").json_value()
        change = prepare(number)
        # The pauses differ, so that the changes fall at different moments between the page's questions.
        page.wait_for_timeout(2000 + 83 * number)
        started = time.perf_counter()
        change()
        page.wait_for_function(f"before => ({shown} ?? before) !== before", arg=before, polling=20)
        times.append(time.perf_counter() - started)
    return times


def cases(browser: Browser, folder: Path) -> Iterator[tuple[str, list[float]]]:
    fmea, whole, draft = folder / "fmea.xlsx", folder / "whole.xlsx", folder / "draft.xlsx"

    def save_whole(number: int) -> Callable[[], object]:
        write(draft, with_rate(number))
        return lambda: draft.replace(whole)

    def save_fmea(number: int) -> Callable[[], object]:
        write(draft, {"FMEA": with_rate(number)["FMEA"]})
        return lambda: draft.replace(fmea)

    def type_figure(number: int) -> Callable[[], object]:
        page.fill("[id='figures/row/F20']", f"{number + 1}e-5 /h")
        return lambda: page.keyboard.press("Enter")

    with served(browser, write(whole, study(ROWS, MONITORS))) as page:
        yield "Saving a workbook, until its report shows", seconds_until_shown(page, IN_THE_REPORT, save_whole)
    with served(browser, linked_study(fmea)) as page:
        page.click("#tab-steps")
        page.click("#to-step-1")
        yield "Typing a figure in the steps", seconds_until_shown(page, IN_THE_STEPS, type_figure)
        yield "Saving the FMEA that the steps follow", seconds_until_shown(page, IN_THE_STEPS, save_fmea)


def main(folder: Path) -> None:
    print("| Change | Seconds, median | Slowest |\n|---|---|---|")
    with sync_playwright() as playwright:
        for name, times in cases(playwright.chromium.launch(executable_path=shutil.which("chromium")), folder):
            print(f"| {name} | {statistics.median(times):.2f} | {max(times):.2f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
