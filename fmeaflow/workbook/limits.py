"""Sizes past which an input is refused. All are far above real use."""

from fmeaflow.model.finding import InputError, refusal

FILE_BYTES = 50 * 2**20
UNPACKED_BYTES = 200 * 2**20
ROWS_PER_SHEET = 100_000
CELLS = 4_000_000


def too_large(where: str, what: str, limit: str) -> InputError:
    return refusal(
        "too-large", where, f"{what} is past the limit of {limit}.", "Remove what the study does not need, or split it."
    )


def too_many_rows(sheet: str) -> InputError:
    return too_large(sheet, "The number of filled rows", f"{ROWS_PER_SHEET:,}")


def too_many_cells(sheet: str) -> InputError:
    return too_large(sheet, "The number of filled cells", f"{CELLS:,}")
