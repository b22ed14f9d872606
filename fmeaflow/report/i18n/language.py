"""The language that a report is written in. Outside a report it is English."""

import re
import string
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, cast

from fmeaflow.model import text as english_text
from fmeaflow.model.languages import ENGLISH, language_file
from fmeaflow.model.place import Place
from fmeaflow.model.text import Counted, Text

PLACEHOLDER = re.compile(r"\{(\w+)\}")
_language = ContextVar("language", default=ENGLISH.code)


class Term(Text):
    """A constant of the model that is shown in words. Each language has it under [terms]."""

    @classmethod
    def of(cls, constant: str) -> Text:
        return cls("{term}", {"term": constant})


@contextmanager
def use_language(language: str) -> Iterator[None]:
    """Write in the language with this code, until the block ends."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def current_language() -> str:
    return _language.get()


@cache
def catalog(language: str) -> Mapping[str, Any]:
    """Read the tables of a language. What they lack is shown in English."""
    tables: dict[str, Any] = {"thousands": ",", "text": {}, "nouns": {}, "terms": {}, "msg": {}}
    if language != ENGLISH.code:
        import tomllib

        tables |= tomllib.loads(language_file(language).read_text(encoding="utf-8"))
    # A company's template may still ask for a text that the bundled ones no longer use.
    tables["all_text"] = tables.get("retired_text", {}) | tables["text"]
    # The file keeps the messages of each package together.
    tables["msg"] = {english: text for package in tables["msg"].values() for english, text in package.items()}
    return tables


class _Formatter(string.Formatter):
    """Fills in a translated template, and translates the values that are our own texts."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, int | float) and "," in format_spec:
            return regrouped(format(value, format_spec))
        return format(translated(str(value)) if isinstance(value, Text | Place) else value, format_spec)


def translated(text: str) -> str:
    """Put a text that `msg` made into the report's language. A user's text stays as it is."""
    if not isinstance(text, Text) or _language.get() == ENGLISH.code:
        return text
    tables = catalog(_language.get())
    if isinstance(text, Term):
        return str(tables["terms"].get(text, text.values["term"]))
    if isinstance(text, Counted) and text.values["noun"] in tables["nouns"]:
        count = cast(int, text.values["count"])
        singular, plural = tables["nouns"][text.values["noun"]]
        return f"{grouped(count)} {singular if count == 1 else plural}"
    return _Formatter().vformat(tables["msg"].get(text.template, text.template), (), text.values)


def t(english: str, /, **values: object) -> str:
    """Translate a text of the report itself, and fill in its placeholders.

    >>> with use_language("sv"):
    ...     t("Sheet {number}", number=3)
    'Blad 3'
    """
    return filled(catalog(_language.get())["all_text"].get(english, english), values)


def filled(template: str, values: Mapping[str, object]) -> str:
    """Fill in the placeholders. With no values, they stay."""
    if not values:
        return template
    return PLACEHOLDER.sub(lambda match: translated(str(values[match[1]])), template)


def mark_for_translation(english: str) -> str:
    """Mark a constant that `t` translates where it is used, so that the catalog's test sees it."""
    return english


def regrouped(number: str) -> str:
    """Replace the commas between a number's thousands, which in Swedish would read as decimals."""
    return number.replace(",", catalog(_language.get())["thousands"])


def grouped(count: int) -> str:
    return regrouped(f"{count:,}")


def counted(count: int, noun: str) -> str:
    """Put a count before its noun, in the report's language.

    >>> with use_language("sv"):
    ...     counted(1, "row"), counted(12, "row")
    ('1 rad', '12 rader')
    """
    return translated(english_text.counted(count, noun))


def listing(names: Sequence[object], most: int = 12) -> str:
    """List names for a sentence, in the report's language.

    >>> with use_language("sv"):
    ...     listing("ABC"), listing("ABC", most=2)
    ('A, B och C', 'A, B och 1 till')
    """
    return translated(english_text.listing(names, most))
