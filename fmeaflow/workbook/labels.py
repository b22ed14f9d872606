"""Matching a header or a setting's label to its meaning, and finding the unit beside it."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache

from fmeaflow.workbook.vocabulary import fold, meanings, words
from fmeaflow.workbook.vocabulary.cues import cues_of, mentions

# What `export` puts after the header of a column with no role, so that it gets none when it is read again.
KEPT = " (kept)"
BRACKETED = re.compile(r"[(\[{（【]([^)\]}）】]*)[)\]}）】]")
_MIN_LIKENESS = 0.82


def match_label(label: str, table: str, allowed: Collection[str]) -> tuple[str, str] | None:
    """Find the meaning of a label in a table of the vocabulary, and the text beside the name, which may be a unit.

    >>> match_label("Failure rate (λ) [FIT]", "columns", ["failure_rate"])
    ('failure_rate', 'FIT')
    """
    return match_name(label, meanings(table), allowed)


def match_name(label: str, known: Mapping[str, str], allowed: Collection[str]) -> tuple[str, str] | None:
    """Do as `match_label` does, where `known` gives the meaning of each folded name."""
    for name, extras in _readings(label):
        if (meaning := known.get(fold(name))) in allowed:
            rest = [extra.strip(" ,:*") for extra in extras if known.get(fold(extra)) != meaning]
            return str(meaning), " ".join(extra for extra in rest if extra)
    return None


@lru_cache(maxsize=2**12)
def _readings(label: str) -> list[tuple[str, list[str]]]:
    """List the splits of a label that is not ignored. Each label is tried against many kinds of sheet."""
    return [] if is_ignored(label) else list(_splits(label))


def _splits(label: str) -> Iterator[tuple[str, list[str]]]:
    """Give each way to split a label into a name and what stands beside it, the longest name first."""
    signs = re.findall("[%‰]", label)
    yield label, signs
    bracketed = BRACKETED.findall(label)
    outside = BRACKETED.sub(" ", label)
    yield outside, [*re.findall("[%‰]", outside), *bracketed]
    for boundary in reversed([*re.finditer(r"\s+|(?=[/,_])", outside)]):
        tail = outside[boundary.end() :].strip(" ,_")
        if looks_like_unit(tail):
            yield outside[: boundary.start()], [tail, *bracketed]


def is_ignored(name: str) -> bool:
    """Whether the name of a sheet or a column, or the label of a setting, asks for it to be left out.

    >>> is_ignored("Ignore: weight"), is_ignored("Targets (ignored)"), is_ignored("Alarm ignored")
    (True, True, False)
    """
    parts = (*re.findall(r"[^\W_]+", name)[:1], *BRACKETED.findall(name))
    return name.endswith(KEPT) or any(fold(part) in words("mentions", "ignored") for part in parts)


def looks_like_unit(text: str) -> bool:
    """Whether a text is meant as a unit, even if it is one that cannot be used."""
    bare = re.sub(r"^in\s+", "", text, flags=re.IGNORECASE)
    if fold(bare) in meanings("time_units") or fold(bare) in meanings("distances"):
        return True
    return bool(re.search(r"[/%‰]|\d\d|\de|\b(per|fits?|fpmh|ppm|million|thousand)\b", text, re.IGNORECASE))


def nearest_name(label: str, table: str, allowed: Collection[str]) -> str | None:
    """Give the preferred name of the meaning that a label most likely misspells."""
    meaning = nearest_meaning(label, meanings(table), allowed)
    return words(table, meaning)[0] if meaning else None


def nearest_meaning(label: str, known: Mapping[str, str], allowed: Collection[str]) -> str | None:
    """Find the meaning that a label most likely misspells, where `known` gives the meaning of each folded name."""
    names = [name for name, meaning in known.items() if meaning in allowed]
    near = difflib.get_close_matches(fold(BRACKETED.sub("", label)), names, 1, _MIN_LIKENESS)
    return known[near[0]] if near else None


def is_quantity(label: str) -> bool:
    """Whether a label names something that a result could depend on."""
    if mentions(label, "result"):
        return False
    is_cued = not {"rate", "mtbf", "quantity", "time"}.isdisjoint(cues_of(label).concepts)
    return is_cued or mentions(label, "quantity") or mentions(label, "in_words")


def is_bookkeeping(label: str) -> bool:
    """Whether a label names a result, a date, a cost or a serial number."""
    is_aside = "aside" in cues_of(label).concepts or label.strip() in ("#", "N°", "Nº")
    return is_aside or mentions(label, "numbering") or mentions(label, "result")
