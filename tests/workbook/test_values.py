import pytest

from tests.support.oracle import close, codes
from tests.support.workbooks import events, gates

PROFILE = {"Hours per day": 8, "Days per week": 5, "Weeks per year": 52, "Cycles per hour": 100}


@pytest.fixture
def rate_of(analyze):
    def read(header, cell, study=None, number_format="General"):
        sheets = {"Study": study or {}, "FMEA": [{"Failure mode": "m", header: cell}]}
        document = analyze(sheets, edit=lambda book: setattr(book["FMEA"]["B2"], "number_format", number_format))
        return document["fmea"][0]["failure_rate"]

    return read


@pytest.mark.parametrize(
    "cell",
    [
        *(4e-6, "4e-6", "4,0E-06", "4000 FIT", "4 000 FIT", "4,000 FIT", "4 per million hours", "4 FPMH", "4e-6/h"),
        *("4×10⁻⁶ h⁻¹", "4 x 10^-6 per hour", "0.4 %/1000 h", "4 failures per 10^6 h", "1 in 250000 h", "４e-６ 1/h"),
    ],
)
def test_ways_to_write_one_rate(rate_of, cell):
    assert rate_of("Failure rate", cell) == close(4e-6)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(
            ("Failure rate (FIT)", 4000),
            ("λb [1e-6/h]", 4),
            ("lambda_b (x10^-6)", 4),
            ("FAILURE RATE per million hours", 4),
        ),
        *(("Failure rate (λ) [FIT]", 4000), ("Failure rate [FIT]", "4e-6 /h"), ("MTBF", 250000), ("MTBF [kh]", 250)),
        ("MTBF (years)", 250000 / 8760),
    ],
)
def test_units_in_headers(rate_of, header, cell):
    assert rate_of(header, cell) == close(4e-6)


def test_a_unit_in_the_number_format(rate_of):
    assert rate_of("Failure rate", 4000, number_format='0" FIT"') == close(4e-6)


@pytest.mark.parametrize(
    ("cell", "operating", "calendar"),
    [("1 per week", 1 / 40, 1 / 168), ("once per year", 1 / 2080, 1 / 8760), ("3/day", 3 / 8, 3 / 24)],
)
def test_calendar_units_follow_the_profile(rate_of, cell, operating, calendar):
    assert (rate_of("Failure rate", cell, PROFILE), rate_of("Failure rate", cell)) == close((operating, calendar))


@pytest.mark.parametrize(
    ("header", "cell", "number_format"),
    [("Coverage %", 95, "0"), ("Coverage %", 0.95, "0%"), ("Coverage", "95 %", "@"), ("Missed detection", "1/20", "@")],
)
def test_percentages(analyze, header, cell, number_format):
    sheets = {"Events": events(A=0.5), "Tree": gates(T="OR A"), "Monitors": [{"ID": "M", "Watches": "A", header: cell}]}
    document = analyze(sheets, edit=lambda book: setattr(book["Monitors"]["C2"], "number_format", number_format))
    assert document["top_events"][0]["monitored"]["value"] == close(0.025)
    assert "fraction-under-percent" not in codes(document)


def test_a_fraction_under_a_percent_header_is_doubted(analyze):
    sheets = {
        "Events": events(A=0.5),
        "Tree": gates(T="OR A"),
        "Monitors": [{"ID": "M", "Watches": "A", "Coverage %": 0.95}],
    }
    assert "fraction-under-percent" in codes(analyze(sheets))


@pytest.mark.parametrize(
    "cell",
    [
        "3 per fortnight",
        "1 per lap",
        -1e-6,
        "1,500 FIT",
        "nan",
        "inf",
        "1e999",
        "5 %",
        "100 h",
        "1-2",
        True,
        "#REF!",
        "=1/2",
    ],
)
def test_an_unreadable_rate_is_an_error_at_its_cell(errors, cell):
    assert list(errors({"FMEA": [{"Failure mode": "m", "Failure rate": cell}]})) == ["FMEA!B2"]


def test_an_unknown_unit_in_a_header_is_an_error(errors):
    assert list(errors({"FMEA": [{"Failure mode": "m", "Failure rate [1/km]": 1}]})) == ["FMEA!B1"]


def test_two_quantities_in_a_row_must_agree(analyze, errors):
    row = {"Failure mode": "m", "λb": 1e-6, "πE": 4}
    assert analyze({"FMEA": [row | {"Failure rate": 4e-6}]})["fmea"][0]["failure_rate"] == close(4e-6)
    assert errors({"FMEA": [row | {"Failure rate": 5e-6}]})["FMEA!D2"]["code"] == "conflicting-quantities"
