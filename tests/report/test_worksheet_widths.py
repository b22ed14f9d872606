import pytest
from PIL import ImageFont

from fmeaflow.report.fonts import font_path
from fmeaflow.report.html.worksheet_widths import FilledColumn, fitted

# In ems of the table's type: the text of a landscape Letter page, and the padding of a crowded cell.
PAGE, PADDING = 712 / 7.6, 0.5
WORDS = ["Pump", "Circulates", "Operation", "seizes", "Insufficient", "Overheating", "Maintenance", "measurement"]
RATINGS = [FilledColumn("S", "rating", ["10"])]


def has_room(column, percent):
    font = ImageFont.truetype(font_path(400), 100)
    widest = max(font.getlength(word) for text in column.texts for word in text.split()) / 100
    return PAGE * percent / 100 - PADDING >= widest


@pytest.mark.parametrize("more", [RATINGS * 20, [FilledColumn("Cause", "", ["a long story " * 2000])]])
def test_ordinary_words_stay_whole_among_many_columns_and_beside_a_huge_cell(more):
    columns = [FilledColumn("Item", "", [f"{word} 1"]) for word in WORDS] + more
    widths = fitted(columns).widths
    assert sum(widths) == pytest.approx(100)
    assert all(map(has_room, columns, widths))


def test_where_the_words_cannot_all_fit_only_the_longest_give_way():
    columns = [FilledColumn("A", "", ["Pump"]), FilledColumn("B", "number", ["1.2345678901e-10"])]
    columns += [FilledColumn("C", "", ["Überdruckbegrenzungsventil"])] * 14
    widths = fitted(columns).widths
    assert sum(widths) == pytest.approx(100)
    assert list(map(has_room, columns, widths)) == [True, True] + [False] * 14
