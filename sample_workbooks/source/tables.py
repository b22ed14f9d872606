"""Sample rows written as text tables."""


def table(text: str) -> list[dict[str, object]]:
    """Rows from lines of "|"-separated cells, the first of which names the columns."""
    roles, *lines = ([cell.strip() for cell in line.split("|")] for line in text.strip().splitlines())
    return [{role: _value(role, cell) for role, cell in zip(roles, line, strict=True) if cell} for line in lines]


def _value(role: str, cell: str) -> object:
    try:
        return cell if role == "stated" else float(cell)
    except ValueError:
        return cell


def joined(*tables: list[dict[str, object]]) -> list[dict[str, object]]:
    """Tables about the same rows, side by side."""
    rows: dict[object, dict[str, object]] = {}
    for row in (row for each in tables for row in each):
        rows.setdefault(row["id"], {}).update(row)
    return list(rows.values())
