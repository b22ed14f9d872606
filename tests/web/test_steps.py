"""From an FMEA to a before/after study in Chromium, with no ID typed."""

import json
import math
import shutil
from typing import NamedTuple

import openpyxl
import pytest

import fmeaflow
from tests.support.forms import boiler_form, revised_boiler_form
from tests.support.oracle import close
from tests.support.page import MARKUP, download, drop, expect, open_tab, report, results
from tests.support.workbooks import write_workbook

HAZARD = "Worst case"
AIAG = {2: 1e-6, 3: 1e-5, 4: 1e-4, 5: 5e-4, 6: 2e-3, 7: 0.01, 8: 0.02}


class Journey(NamedTuple):
    """The causes of the worst hazard, by what the user does with them. The ratings are those of the new revision."""

    effect: str
    measured: str
    backups: dict
    watched_first: dict
    watched_second: dict
    other_ratings: list
    rerated: tuple = ()
    """The rating of a row before and after its action, as a backup's first row."""


BOILER = Journey(
    effect="Water boils",
    measured="Probe slips out",
    backups={"Rotor is jammed": 8, "Capacitor is dry": 7},
    watched_first={"Relay welds": 6, "Gas valve sticks": 5},
    watched_second={},
    other_ratings=[4],
)
PUMP = Journey(
    effect="Over-infusion: drug overdose",
    measured="RAM bit flip",
    backups={"Door hinge cracked after drop": 6, "Anti-free-flow clamp sticks open": 3},
    watched_first={"Driver MOSFET shorted": 4, "Encoder loses counts": 5},
    watched_second={"Crystal runs at overtone": 2},
    other_ratings=[5, 3, 2, 4],
    rerated=(2, 3),
)


def press(page, name):
    page.locator("#steps").get_by_role("button", name=name).click()


def answer(scope, question, text):
    scope.get_by_label(question).fill(text)
    scope.get_by_label(question).press("Tab")


def await_change(page, words):
    expect(page.locator("#last-change")).to_contain_text(words)


def tick(page, causes):
    for cause in causes:
        page.get_by_role("checkbox", name=cause).check()


def add_fault(page, title, kind, figure):
    fault = page.get_by_role("group", name=title)
    fault.get_by_role("checkbox", name=title).check()
    fault.get_by_label("Kind of figure").select_option(kind)
    answer(fault, "How often?", figure)
    return fault


def start_monitor(page, name, causes, coverage, alarms):
    press(page, "Add a monitor")
    answer(page, "What is the monitor called?", name)
    tick(page, causes)
    answer(page, "does it catch?", coverage)
    answer(page, "How often is an alarm false?", alarms)


def walk_through(page, journey):
    page.get_by_role("button", name="Start a study").click()
    press(page, f"Change: {journey.effect}")
    answer(page, "Its name", HAZARD)
    press(page, "Rename")
    await_change(page, "Renamed")

    press(page, "Next: figures")
    answer(page, "is the risk counted?", "2000 h")
    page.get_by_label("Estimate from the occurrence").select_option("aiag4")
    answer(page, "does a rating hold?", "1000 h")
    page.get_by_role("textbox", name=journey.measured).fill("300 FIT")
    press(page, "Next: backups")
    await_change(page, "300 FIT")

    press(page, "Add a backup")
    tick(page, journey.backups)
    answer(page, "joint failure", "Both fail")
    press(page, "Add the backup")
    expect(page.locator(".tree")).to_contain_text("Both fail")

    press(page, "Next: monitors")
    start_monitor(page, "First guard", journey.watched_first, "90 %", "1e-5 /h")
    page.get_by_label("can a false alarm cause?").select_option(HAZARD)
    answer(page, "How many of them do?", "0.1 %")
    add_fault(page, "Sensor fails", "Failure rate", "20000 FIT")
    # A form that is half filled in outlives a refresh.
    page.reload()
    press(page, "Add the monitor")
    await_change(page, "First guard")

    start_monitor(page, "Second guard", [journey.measured, *journey.watched_second], "99 %", "1 per year")
    page.get_by_label("can a false alarm cause?").select_option("No hazard")
    page.get_by_label("Every alarm stops the product").check()
    add_fault(page, "Computer fails", "MTBF", "100000 h")
    software = add_fault(page, "Software is wrong", "Probability", "3e-6")
    software.get_by_label("detects nothing").uncheck()
    software.get_by_label("cause by itself?").select_option(HAZARD)
    press(page, "Add the monitor")
    await_change(page, "Second guard")

    press(page, "Next: targets")
    press(page, "Add a target")
    answer(page, "At most", "0.003")
    press(page, "Set the target")
    expect(page.locator("#outcome .events")).to_contain_text("Target 0.003: met")
    press(page, "Next: finish")


def closed_form(journey):
    """The hazard's probability in 2000 h, before and after, where a rating holds for 1000 h."""

    def rated(ratings):
        return [1 - (1 - AIAG[rating]) ** 2 for rating in ratings]

    def any_of(*chances):
        return 1 - math.prod(1 - chance for chance in chances)

    def watched(chances, missed, blind):
        return blind * any_of(*chances) + (1 - blind) * any_of(*(chance * missed for chance in chances))

    def within_mission(rate):
        return -math.expm1(-rate * 2000)

    first = rated(journey.watched_first.values())
    second = [within_mission(300e-9), *rated(journey.watched_second.values())]
    others = rated(journey.other_ratings)
    before = any_of(math.prod(rated(journey.backups.values())), *first, *second, *others)
    after = any_of(
        math.prod(rated(journey.rerated or journey.backups.values())),
        watched(first, 0.1, within_mission(20000e-9)),
        watched(second, 0.01, within_mission(1e-5)),
        within_mission(1e-5) * 0.001,
        3e-6,
        *others,
    )
    return before, after


def values_of(document):
    (top,) = [top for top in document["top_events"] if top["id"] == HAZARD]
    return top["before"]["value"], top["after"]["value"]


@pytest.fixture
def boiler(tmp_path):
    return write_workbook(tmp_path / "boiler.xlsx", boiler_form())


def check_journey(page, journey, old, new, folder):
    drop(page, old)
    walk_through(page, journey)
    with page.expect_download() as saved:
        page.locator("#step").get_by_role("link", name="Download the study").click()
    study = folder / "kept" / saved.value.suggested_filename
    saved.value.save_as(study)
    press(page, "Show the report")
    expect(report(page).locator("body")).to_contain_text("Second guard")

    # The next revision, saved over the FMEA beside the study.
    shutil.copyfile(new, study.with_name(old.name))
    document = json.loads(fmeaflow.analyze(fmeaflow.load(study)).to_json())
    assert values_of(document) == close(closed_form(journey), 1e-9)
    return study


@pytest.mark.long
def test_from_a_form_to_a_report_and_on_to_the_next_revision(visit, boiler, tmp_path):
    page = visit()
    revised = write_workbook(tmp_path / "boiler 2.xlsx", revised_boiler_form())
    study = check_journey(page, BOILER, boiler, revised, tmp_path)

    # The revision is dropped with the study, under a name of its own.
    drop(page, revised, study)
    expect(page.locator(".fmea-changes")).to_contain_text("Driver is shorted")
    press(page, "Update the study")
    expect(page.locator(".fmea-changes")).to_be_hidden()
    assert values_of(results(page)) == close(closed_form(BOILER), 1e-9)

    # Back to the first revision, dropped alone. Opening another file then would lose that change.
    drop(page, boiler)
    page.get_by_role("button", name="A revision of the study's FMEA").click()
    expect(page.locator(".fmea-changes")).to_contain_text("no longer in the FMEA")
    page.get_by_role("button", name="Open another").click()
    page.get_by_role("button", name="Torque sensor").click()
    with page.expect_download() as kept:
        page.get_by_role("button", name="Download it, and go on").click()
    kept.value.save_as(tmp_path / "kept.xlsx")
    assert fmeaflow.Steps.files_named(tmp_path / "kept.xlsx") == {"fmea_file": "boiler.xlsx"}


@pytest.mark.long
def test_the_pump_form_from_revision_b_to_c(visit, reference, tmp_path):
    old, new = (reference / "faults" / "journey" / f"pump_dfmea_rev_{letter}.xlsx" for letter in "bc")
    check_journey(visit(), PUMP, old, new, tmp_path)


def test_by_keyboard_in_a_watched_study_and_back_and_forth_with_excel(visit, boiler):
    study = boiler.with_name("study.xlsx")
    fmeaflow.start(boiler, study)
    page = visit(study)
    open_tab(page, "Study")
    page.get_by_role("button", name="Change: Noise").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Control+a")
    page.keyboard.type(name := f"={MARKUP}".replace(";", ""))
    page.keyboard.press("Enter")
    expect(page.locator("#outcome .events")).to_contain_text(name)
    expect(page.locator("#step-title")).to_be_focused()
    assert page.locator("img[src=x], b").count() == 0
    book = openpyxl.load_workbook(study)
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value == name} == {"s"}

    page.get_by_role("button", name="Undo").press("Enter")
    expect(page.get_by_role("button", name="Change: Noise")).to_be_visible()
    page.get_by_role("button", name="Redo").press("Enter")
    expect(page.get_by_role("button", name="Change: Noise")).to_be_hidden()

    book.create_sheet("Ignore, my notes")["A1"] = "Ask the supplier"
    book.save(study)
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    press(page, "Next: figures")
    answer(page, "is the risk counted?", "10")
    expect(page.locator("#step").get_by_role("alert").first).to_contain_text('"10" has no unit')
    answer(page, "is the risk counted?", "10 h")
    await_change(page, "10 h")
    assert openpyxl.load_workbook(study)["Ignore, my notes"]["A1"].value == "Ask the supplier"
    assert fmeaflow.load(study).settings.mission_hours == 10
    assert download(page, "HTML").suggested_filename == "study.html"
