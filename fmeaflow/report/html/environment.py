"""The filters and functions that templates have, and rendering with them."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from fmeaflow.model.place import column_letter
from fmeaflow.model.text import Text
from fmeaflow.report.html.css import css_counters, css_string
from fmeaflow.report.html.overrides import Sandbox, as_output_error, loader_for
from fmeaflow.report.html.template_cache import TemplateCache
from fmeaflow.report.html.template_globals import NAMESPACES
from fmeaflow.report.i18n.language import counted, filled, grouped, listing, t, translated
from fmeaflow.report.i18n.terms import kinds_text, label_text, message_text, term_text
from fmeaflow.report.text import figures
from fmeaflow.report.text.sheet_readings import role_name, row_ranges, rows_by_reason
from fmeaflow.report.text.workings import working_widths
from fmeaflow.version import __version__


def render_template(name: str, overrides: Mapping[str, str], /, **variables: object) -> str:
    """Render a template. A mistake in an override becomes an `OutputError`."""
    if not overrides:
        return _bundled_environment().get_template(name).render(variables)
    try:
        return environment_for(overrides).get_template(name).render(variables)
    except Exception as error:
        # An override is a small program, and can fail in any way.
        raise as_output_error(error) from None


@cache
def _bundled_environment() -> jinja2.Environment:
    environment = environment_for({})
    environment.bytecode_cache = TemplateCache(set_up_in=Path(__file__))
    return environment


def environment_for(overrides: Mapping[str, str]) -> jinja2.Environment:
    """Set up Jinja, with a sandbox if there are overrides."""
    environment = (Sandbox if overrides else jinja2.Environment)(
        loader=loader_for(overrides),
        autoescape=True,
        finalize=_shown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        figure=figures.figure,
        plain=figures.plain,
        signed=figures.signed,
        percent=figures.percent,
        share_reached=figures.share_reached,
        stage_name=figures.stage_name,
        counted=counted,
        grouped=grouped,
        listing=listing,
        label_text=label_text,
        message_text=message_text,
        term_text=term_text,
        kinds_text=kinds_text,
        column_letter=column_letter,
        role_name=role_name,
        row_ranges=row_ranges,
        rows_by_reason=rows_by_reason,
        css_string=css_string,
        css_counters=css_counters,
        get=lambda holder, key: environment.getitem(holder, key) if _has(holder, key) else None,
    )
    environment.globals.update(NAMESPACES)
    environment.globals.update(
        t=_translated_markup,
        digits_to_distinguish=figures.digits_to_distinguish,
        telling_digits=figures.digits_to_distinguish,
        working_widths=working_widths,
        version=__version__,
    )
    return environment


def _shown(value: object) -> object:
    """Translate one of our own texts as a template prints it, so that no template can forget to."""
    return translated(value) if isinstance(value, Text) else value


def _has(holder: object, key: str) -> bool:
    return key in holder if isinstance(holder, dict) else hasattr(holder, key)


def _translated_markup(english: str, /, **values: object) -> Markup:
    """Translate a sentence, which may hold <em> and <sup>. All else, and every value, is escaped."""
    sentence = re.sub(r"&lt;(/?(?:em|sup))&gt;", r"<\1>", str(escape(t(english))))
    return Markup(filled(sentence, {name: escape(_shown(value)) for name, value in values.items()}))
