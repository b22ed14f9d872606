"""A row's controls, owner, due date and action taken. They are only text, and change no result."""

from functools import lru_cache

from fmeaflow.workbook.row_reader import RowReader
from fmeaflow.workbook.vocabulary.cues import mentions

# Each role, with the cue that a label must mention to name it.
_CUES = {
    "owner": "owner",
    "due_date": "due",
    "prevention_control": "prevention",
    "detection_control": "detecting",
}


def follow_up_text(row: RowReader, role: str) -> str:
    """Read a role's column, or else its line in the Comment.

    Earlier releases exported these columns into the Comment, as lines such as "Responsibility: Test lab".
    """
    if role in row.cells:
        return row.text(role, "note")
    for number in row.table.comment_columns:
        if isinstance(comment := row.record.cells.get(number), str):
            for line in comment.splitlines():
                label, _, text = line.partition(": ")
                if text and _role_named(label) == role:
                    return text.strip()
    return ""


@lru_cache(maxsize=256)
def _role_named(label: str) -> str | None:
    if "taken" in label.casefold().split():
        return "action_taken"
    return next((role for role, cue in _CUES.items() if mentions(label, cue)), None)
