"""Which columns hold the failure mode, its cause and effect, the item, and the action."""

from fmeaflow.model.text import msg
from fmeaflow.workbook.layout import BASES, RATINGS
from fmeaflow.workbook.recognition.assignment import Assignment, Doubt
from fmeaflow.workbook.recognition.best_reading import best_reading
from fmeaflow.workbook.recognition.evidence import Evidence
from fmeaflow.workbook.recognition.text_scores import Scores, score_text_roles
from fmeaflow.workbook.vocabulary import fold, meanings, words
from fmeaflow.workbook.vocabulary.cues import cues_of

# In a tie, the roles choose in this order.
TEXT_ROLES = ("failure_mode", "effect", "cause", "component", "function", "subsystem", "action", "local_effect")
_MIN_SCORE = 0.25
_SCORE_TOLERANCE = 1e-6
_BY_PLACE = msg("its place")
_MODE_IS_NOT_NAMED = Doubt("failure_mode", msg("no header names a failure mode"))


def assign_texts(assignment: Assignment) -> None:
    """Give the roles of text, all together, by the reading with the best scores."""
    scores = {
        column: score_text_roles(column)
        for column in assignment.free_columns()
        if column.holds_text or not column.filled
    }
    _discount_by_place(assignment, scores)
    _weigh_effects(assignment, scores)
    open_roles = list(filter(assignment.is_open, TEXT_ROLES))
    reading = best_reading({column.number: scores[column] for column in scores}, open_roles, _MIN_SCORE)
    if "subsystem" in reading and "component" in assignment.columns.keys() | reading.keys():
        subsystem = assignment.evidence[reading["subsystem"]]
        component = reading.get("component") or assignment.columns["component"].number
        # After the component, an "Input" or an "Area" is no wider level of it.
        if subsystem.number > component and not subsystem.says("subsystem", "higher"):
            del reading["subsystem"]
    for role in filter(reading.__contains__, TEXT_ROLES):
        column = assignment.evidence[reading[role]]
        assignment.give(role, column)
        if role in ("failure_mode", "effect", "cause"):
            # A rival for one of the lesser roles is not worth a warning.
            _doubt_weak_choice(assignment, role, column, scores)
    if assignment.is_open("effect") and "local_effect" in assignment.columns:
        assignment.columns["effect"] = assignment.columns.pop("local_effect")
    _assign_classes(assignment)


def _doubt_weak_choice(assignment: Assignment, role: str, chosen: Evidence, scores: dict[Evidence, Scores]) -> None:
    """Doubt a role that another column suits as well, or a failure mode that no header names."""
    score = scores[chosen][role]
    for column in scores:
        is_as_good = scores[column].get(role, 0) > score - _SCORE_TOLERANCE
        if is_as_good and column.filled and column.cells != chosen.cells:
            assignment.doubts.append(Doubt(role, rival=column.number))
    if role == "failure_mode" and score < 0.5:
        assignment.doubts.append(_MODE_IS_NOT_NAMED)


def _weigh_effects(assignment: Assignment, scores_by_column: dict[Evidence, Scores]) -> None:
    """Weigh the columns of effects against each other."""
    effects = [column for column, scores in scores_by_column.items() if scores.get("effect", 0) > 0.6]
    has_local = any(column.says("local") for column in effects)
    ratings = [assignment.columns[role].number for role in RATINGS if role in assignment.columns]
    actions = [
        number
        for number, column in assignment.evidence.items()
        if column.says("action") or (column.says("control") and number > max(ratings, default=number))
    ]
    for column in effects:
        scores = scores_by_column[column]
        follows_action = any(effects[0].number < number < column.number for number in actions)
        if column is not effects[0] and (follows_action or {"action", "control"} & set(column.group_concepts)):
            # It tells what the action achieves.
            scores["effect"] = scores["local_effect"] = 0.0
        elif column.says("higher") and not has_local and not column.names("end", "subsystem"):
            # A plain "Effect" beside the next higher one is the local effect.
            scores["effect"] += 0.15


def _discount_by_place(assignment: Assignment, scores_by_column: dict[Evidence, Scores]) -> None:
    """Rule out the roles that do not suit where a column stands, or what stands beside it."""
    figures = [column.number for role, column in assignment.columns.items() if role in (*RATINGS, *BASES, "coverage")]
    detection = assignment.columns.get("detection")
    failures = [column.number for column in assignment.evidence.values() if column.names("mode", "cause", "effect")]
    for column, scores in scores_by_column.items():
        # The item and its function come before the failure. After it, a weak likeness to them claims nothing.
        if len(failures) > 1 and column.number > failures[1]:
            for role in ("function", "component", "subsystem"):
                if column.filled and (scores.get(role, 0) < 0.75 or not cues_of(column.label.joined).is_pure):
                    scores[role] = 0.0
        # A safety requirement follows from the analysis.
        if column.names("requirement") and not column.names("function") and column.mentions("safety"):
            scores["function"] = 0.0
        # Beside a coverage, a "Mechanism" is a safety mechanism.
        if "coverage" in assignment.columns and column.concepts == ("mechanism",):
            scores["cause"] = 0.0
        # Past the figures, "Requirements" are those that the action meets.
        if figures and column.number > max(figures):
            for role in ("function", "component"):
                if scores.get(role, 0) < 0.75:
                    scores[role] = 0.0
        if detection and column.number < detection.number and scores.get("action", 0) < 0.6:
            scores["action"] = 0.0


def assign_unlabelled_mode(assignment: Assignment) -> None:
    """Take the most varied text with no role as the failure mode, since a rated table has to be about something."""
    if not assignment.is_open("failure_mode") or "cause" in assignment.columns or "effect" in assignment.columns:
        return
    candidates = [
        column
        for column in assignment.free_columns()
        if column.holds_text and not column.says("aside", "control", "action", "id")
    ]
    if candidates:
        best = max(candidates[:4], key=lambda column: round(column.variety * len(column.filled) / len(column.cells), 1))
        assignment.give_by_values("failure_mode", best)
        assignment.doubts.append(_MODE_IS_NOT_NAMED)


def assign_by_place(assignment: Assignment) -> None:
    """Give roles that no header names to columns of text that stand where every form has them."""
    described = [assignment.columns[role].number for role in ("cause", "effect") if assignment.has_values(role)]
    if described and assignment.is_open("failure_mode"):
        unknown = [column for column in _unknown_texts(assignment, min(described)) if column.variety > 0.5]
        if unknown:
            assignment.give("failure_mode", unknown[-1], _BY_PLACE)
            assignment.doubts.append(_MODE_IS_NOT_NAMED)
    mode = assignment.columns.get("failure_mode")
    has_item = not all(map(assignment.is_open, ("component", "subsystem")))
    after_item = assignment.columns.get("function", mode)
    if (
        mode
        and after_item
        and not has_item
        and (unknown := _unknown_texts(assignment, min(mode.number, after_item.number)))
    ):
        assignment.give("component", unknown[-1], _BY_PLACE)
        assignment.doubts.append(Doubt("component", msg("only its place before the failure mode says so")))
    first, revised = (assignment.columns.get(role) for role in ("occurrence", "revised_occurrence"))
    if first and revised and assignment.is_open("action"):
        last_first = max(assignment.columns[role].number for role in RATINGS if role in assignment.columns)
        for column in assignment.free_columns():
            is_between = last_first < column.number < revised.number
            is_measure = column.says("control") and not column.names("effect", "current", "detection", "aside")
            if is_between and is_measure and column.holds_text:
                assignment.give_best("action", [(1.0, column)])


def _unknown_texts(assignment: Assignment, end: int) -> list[Evidence]:
    """The free columns of words, left of column `end`, whose headers have no word that the vocabulary knows."""
    return [
        column
        for column in assignment.free_columns()
        if column.number < end
        and column.holds_text
        and (not column.concepts or fold(column.label.text) in words("mentions", "named_item"))
        and not column.mentions("numbering", "phase", "owner")
        and 2 * sum(any(map(str.isdigit, text)) for text in column.texts) < len(column.texts)
    ]


def withdraw_mode_of_parts_list(assignment: Assignment) -> None:
    """In a list of parts with counts and rates, a "Description" is that of the part, and no failure mode."""
    mode = assignment.column_of("failure_mode")
    if mode is None or "failure_mode" in assignment.settled or not set(mode.concepts) <= {"name", "kind"}:
        return
    if "quantity" in assignment.columns and assignment.columns.keys().isdisjoint(("cause", "effect", *RATINGS)):
        del assignment.columns["failure_mode"]
        if assignment.is_open("component"):
            assignment.give("component", mode)


def _assign_classes(assignment: Assignment) -> None:
    """Give the roles of the failure class, such as "dangerous", and of the severity class, such as "II"."""
    for column in assignment.free_columns():
        if not column.filled:
            continue
        if _holds_failure_classes(column):
            if assignment.is_open("failure_class"):
                assignment.give_by_values("failure_class", column)
        elif _holds_severity_classes(column) and assignment.is_open("severity_class"):
            assignment.give("severity_class", column)


def _holds_failure_classes(column: Evidence) -> bool:
    classes = [name for name in map(fold, column.texts) if name in meanings("failure_classes")]
    # "S" and "D" also mark special characteristics, so single letters need a header that says what they are.
    is_clear = column.says("partial") or any(len(name) > 1 for name in classes)
    return is_clear and len(classes) >= 0.8 * len(column.texts)


def _holds_severity_classes(column: Evidence) -> bool:
    return column.names("severity") and column.mean_length < 20 and (column.names("class") or not column.holds_numbers)
