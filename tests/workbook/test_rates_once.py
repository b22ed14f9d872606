"""Other people's rates, each counted once and in its own unit."""

import pytest

from tests.support.oracle import close, codes

HEADER = ["Item", "Failure mode", "Effect", "Failure rate (FIT)"]


def rates(document):
    return [row["failure_rate"] for row in document["fmea"]]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Mode %", 70, 30),
        ("%", 70, 30),
        ("Percent", 70, 30),
        ("Mode probability", 0.7, 0.3),
        ("Mode failure rate", 70, 30),
    ],
)
def test_a_parts_rate_is_shared_among_its_modes(analyze, header, first, second):
    rows = [[*HEADER, header], ["Relay", "Open", "Off", 100, first], ["Relay", "Welded", "On", 100, second]]
    assert rates(analyze({"Sheet": rows})) == close([70e-9, 30e-9])


def test_a_total_rate_is_not_multiplied_again(analyze):
    rows = [["Part", "Qty", "Total failure rate (FIT)", "Failure mode"], ["R", 10, 20, "Open"], ["C", 4, 30, "Short"]]
    assert rates(analyze({"Sheet": rows})) == close([20e-9, 30e-9])


@pytest.mark.parametrize("label", ["Pump total", "System failure rate", "Overall", "Gesamtausfallrate"])
def test_a_row_of_sums_is_no_failure_mode(analyze, label):
    rows = [HEADER, ["Pump", "Seizes", "Stop", 3], ["Pump", "Leaks", "Slow", 2], [label, None, None, 5]]
    assert rates(analyze({"Sheet": rows})) == close([3e-9, 2e-9])


@pytest.mark.parametrize(
    ("header", "rate"),
    [("Annual failure rate", 2 / 8760), ("年故障率", 2 / 8760), ("MTBF (khrs)", 1 / 2e3), ("MTBF (Mh)", 1 / 2e6)],
)
def test_a_unit_in_words(analyze, header, rate):
    assert rates(analyze({"Sheet": [["Item", "Failure mode", header], ["Pump", "Leaks", 2]]})) == close([rate])


def test_a_distance_is_no_time(analyze):
    rows = [["Item", "Failure mode", "MTBF (km)"], ["Tyre", "Bursts", 2e5]]
    assert "unknown-unit" in codes(analyze({"Sheet": rows}, status=2))


@pytest.mark.parametrize(
    "columns",
    [
        {"Residual risk acceptable?": ["no", "yes"]},
        {"Single point failure?": ["no", "yes"], "Latent?": ["yes", "no"], "Detected by BIT": ["yes", "yes"]},
        {"Safe to operate?": ["yes", "no"], "DC": [0, 0]},
        {"Safety related": ["no", "yes"], "Test coverage": [0.9, 0.5]},
        {"Warranty coverage": [24, 12]},
        {"Failure class": ["latent", "evident"]},
        {"Failure class": ["S", "A"]},
    ],
    ids=lambda columns: next(iter(columns)),
)
def test_an_ordinary_column_takes_no_risk_away(analyze, columns):
    cells = zip(*columns.values(), strict=True)
    rows = [
        [*HEADER, *columns],
        ["Pump", "Seizes", "Stop", 300, *next(cells)],
        ["Fan", "Stalls", "Heat", 200, *next(cells)],
    ]
    [top] = analyze({"Sheet": rows}, "--time", 1)["top_events"]
    assert (top["before"]["value"], top.get("after")) == (close(500e-9, 1e-6), None)
