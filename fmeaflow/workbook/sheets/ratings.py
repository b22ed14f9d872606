"""The ratings of FMEA rows, and the RPNs that the rows state."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Place, Reading
from fmeaflow.model.scale import UNRATED, Axis, Ratings, RatingScale
from fmeaflow.model.text import Text, counted, joined, listing, msg
from fmeaflow.workbook.dimensions import NUMBER
from fmeaflow.workbook.grid import DateText, Unusable, text_of
from fmeaflow.workbook.layout import RATINGS, REVISED_RATINGS, column_name
from fmeaflow.workbook.remedies import RECALCULATE
from fmeaflow.workbook.row_reader import RowReader
from fmeaflow.workbook.sheets.rating_scale import parse_rating
from fmeaflow.workbook.table import Table

_MAX_BAD_RATINGS_NAMED = 20
# Each gap has a finding of its own, unless there are so many that they would drown the rest.
_MAX_GAPS_NAMED = 10
_RATING_NAMES = {
    "severity": msg("severity"),
    "occurrence": msg("occurrence"),
    "detection": msg("detection"),
    "revised_severity": msg("revised severity"),
    "revised_occurrence": msg("revised occurrence"),
    "revised_detection": msg("revised detection"),
}


class RatingReader:
    """Reads the ratings of one table. It collects the bad and the missing ones, to report them together."""

    def __init__(self, table: Table, scale: RatingScale, findings: Findings) -> None:
        self._table = table
        self._scale = scale
        self._findings = findings
        self._has_ratings = False
        self._unrated: list[Place] = []
        self._unsaved_rpns: list[Place] = []
        self._bad: dict[str, dict[Place, Text]] = defaultdict(dict)
        self._blank: dict[str, list[Place]] = defaultdict(list)

    def read(self, row: RowReader) -> tuple[Ratings, Ratings]:
        """Read a row's ratings before and after its action."""
        if not any(map(row.has, RATINGS)):
            self._unrated.append(row.place("severity"))
        ratings = self._read_set(row, RATINGS, UNRATED)
        return ratings, self._read_set(row, REVISED_RATINGS, ratings)

    def stated_rpn(self, row: RowReader, role: str) -> Reading | None:
        cell = row.cells.get(role)
        if isinstance(cell, Unusable) and cell.is_unsaved_formula:
            self._unsaved_rpns.append(row.place(role))
            return None
        if type(cell) is float:
            return Reading(cell, f"{cell:.15g}", row.place(role))
        return row.number(role, NUMBER, "note")

    def _read_set(self, row: RowReader, roles: Sequence[str], unchanged: Ratings) -> Ratings:
        """Read three ratings. One that the table has no column for is taken from `unchanged`."""
        if not any(map(row.has, roles)):
            return UNRATED
        self._has_ratings = True
        values: list[float | None] = []
        for role, axis, earlier in zip(roles, self._scale, unchanged, strict=True):
            if axis is None:
                values.append(None)
            elif role in self._table.columns:
                values.append(self._read_rating(row, role, axis))
            else:
                values.append(earlier)
        return Ratings(*values)

    def _read_rating(self, row: RowReader, role: str, axis: Axis) -> float | None:
        cell = row.cells.get(role)
        if type(cell) is float and cell.is_integer() and axis.lowest <= cell <= axis.highest:
            return int(cell)
        if cell is None or not row.has(role):
            self._blank[role].append(row.place(role))
            return None
        if isinstance(cell, Unusable):
            row.report_unusable(role, cell, "warning")
            return None
        rating = parse_rating(cell)
        if rating and axis.lowest <= rating.value <= axis.highest:
            has_right_form = isinstance(rating.value, int) if axis.letters else rating.form != "letter"
            if has_right_form:
                return rating.value
        values = {"rating": _RATING_NAMES[role], "text": text_of(cell)[:60], "rpn": _rpn_name(role)}
        if isinstance(cell, DateText):
            message = msg('The {rating} "{text}" is stored as a date, so this row has no {rpn}.', **values)
        else:
            message = msg(
                'The {rating} "{text}" is not on the scale {span}, so this row has no {rpn}.', span=axis.span, **values
            )
        self._bad[role].setdefault(row.place(role), message)
        return None

    def report(self) -> None:
        """Report what was wrong in the rows that have been read."""
        for messages in self._bad.values():
            self._report_bad(messages)
        if self._has_ratings:
            self._report_missing_columns()
        for role, places in self._blank.items():
            self._report_gaps(places, _RATING_NAMES[role], _rpn_name(role))
        if self._has_ratings:
            self._report_gaps(self._unrated, msg("ratings"), msg("RPN"))
        if self._unsaved_rpns:
            cells = counted(len(self._unsaved_rpns), "cell")
            message = msg("The RPN formula has no saved value in {cells}, so those are not checked.", cells=cells)
            self._findings.note("unsaved-formula", self._unsaved_rpns[0], message, RECALCULATE)

    def _report_bad(self, messages: Mapping[Place, Text]) -> None:
        places = list(messages)
        named = places[:_MAX_BAD_RATINGS_NAMED]
        other_rows = [place.row for place in places[_MAX_BAD_RATINGS_NAMED:]]
        remedy = msg("Correct it, or state the Rating scale on the Study sheet.")
        for place in named:
            message = messages[place]
            if other_rows and place == named[-1]:
                message = joined([message, msg("The same holds for rows {rows}.", rows=listing(other_rows, 30))])
            self._findings.warn("bad-rating", place, message, remedy)

    def _report_missing_columns(self) -> None:
        for role, axis in zip(RATINGS, self._scale, strict=True):
            if axis and role not in self._table.columns:
                message = msg("There is no {column} column, so no row has an RPN.", column=column_name(role))
                self._findings.warn("missing-rating", Place(self._table.sheet.name), message)

    def _report_gaps(self, places: Sequence[Place], rating: Text, rpn: Text) -> None:
        remedy = msg("Fill in the ratings.")
        if len(places) > _MAX_GAPS_NAMED:
            rows = listing([place.row for place in places], 30)
            message = msg("Rows {rows} have no {rating}, and so no {rpn}.", rows=rows, rating=rating, rpn=rpn)
            self._findings.warn("missing-rating", places[0], message, remedy)
            return
        for place in places:
            message = msg("This row has no {rating}, and so no {rpn}.", rating=rating, rpn=rpn)
            self._findings.warn("missing-rating", place, message, remedy)


def _rpn_name(role: str) -> Text:
    return msg("revised RPN") if role in REVISED_RATINGS else msg("RPN")
