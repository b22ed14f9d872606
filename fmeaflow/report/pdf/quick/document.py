"""Laying out a page, with its long tables and its drawings taken out and painted by us."""

import re
from collections.abc import Iterator
from typing import Any

import weasyprint
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from fmeaflow.report.fonts import font_faces, font_faces_at, font_path
from fmeaflow.report.pdf.long_words import parsed_for_print
from fmeaflow.report.pdf.quick.drawings import Drawings
from fmeaflow.report.pdf.quick.styles import tells_rows_apart
from fmeaflow.report.pdf.quick.tables import PLACEHOLDER_CSS, LongTables, hide_all_but_specimens


class _FontFetcher(URLFetcher):  # type: ignore[misc]
    def fetch(self, url: str, *_: Any) -> Any:
        return URLFetcherResponse(url, font_path(int(url.removeprefix("font:"))).read_bytes())


def lay_out_quickly(page: str, fetcher: Any, font_config: Any = None, **options: Any) -> Any:
    """Lay out a page as a WeasyPrint document. `options` are WeasyPrint's."""
    font_config = font_config or FontConfiguration()
    # The embedded fonts are a large part of the page, and slow to parse. WeasyPrint gets their files instead.
    faces = font_faces_at("font:{}".format) if font_faces() in page else ""
    page = page.replace(font_faces(), "")
    sheet = weasyprint.CSS(string=faces + PLACEHOLDER_CSS, font_config=font_config, url_fetcher=_FontFetcher())
    options |= {"font_config": font_config, "stylesheets": [sheet]}

    def lay_out_specimens(specimens: str) -> Iterator[Any]:
        html = parsed_for_print(specimens, fetcher)
        hide_all_but_specimens(html.etree_element)
        return _boxes(html.render(**options))

    drawings = Drawings(page, font_config)
    tables = LongTables(drawings.page)
    page = tables.set_rows(lay_out_specimens) if tables and _rows_look_alike(page) else drawings.page
    # WeasyPrint looks for each image in its cache first, and so finds the rows there.
    document = parsed_for_print(page, fetcher).render(cache=dict(tables.pictures), **options)
    tables.check([sheet._page_box for sheet in document.pages])
    for box in _boxes(document):
        drawings.fill(box)
    return document


def _rows_look_alike(page: str) -> bool:
    """Whether rows of one kind are sure to look the same, wherever they are in their table."""
    sheets = re.findall(r"<style[^>]*>(.*?)</style>", page, re.DOTALL | re.IGNORECASE)
    return not re.search("<link[^>]*stylesheet", page, re.IGNORECASE) and not any(map(tells_rows_apart, sheets))


def _boxes(document: Any) -> Iterator[Any]:
    for page in document.pages:
        yield from page._page_box.descendants(placeholders=True)
