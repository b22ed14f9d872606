"""A line of the report's typeface as small images, one for each letter. A letter is painted once for each size."""

import io
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

from fmeaflow.report.charts.svg import ANCHOR_SHARES
from fmeaflow.report.fonts import font_path

# Letters are painted this many times too large and then shrunk, so that they can start within a pixel.
_FINENESS = 4
_EXTENSION_LOOKUP = 9


class Stamp(NamedTuple):
    """A small image, and the place of its top left corner in pixels."""

    image: Image.Image
    left: int
    top: int


def can_set(text: str) -> bool:
    """Tell whether each character is a letter of our typeface that stands by itself, as a loose accent does not."""
    return all(ord(letter) in _names(400) and unicodedata.category(letter)[0] not in "MC" for letter in set(text))


def letters(text: str, weight: int, size: float, anchor: str) -> Iterator[Stamp]:
    """Give a mask for each letter of a line, placed from its anchor on the baseline. `size` is in pixels."""
    starts = [0.0, *accumulate(_advance(weight, *pair) * size for pair in pairwise(f"{text}\0"))]
    for letter, start in zip(text, starts, strict=False):
        left, phase = divmod(round((start - starts[-1] * ANCHOR_SHARES[anchor]) * _FINENESS), _FINENESS)
        stamp = _letter(letter, weight, size, phase)
        yield Stamp(stamp.image, left + stamp.left, stamp.top)


@lru_cache(4096)
def _letter(letter: str, weight: int, size: float, phase: int) -> Stamp:
    font = _face(weight, size * _FINENESS)
    left, top, right, bottom = (int(edge // _FINENESS) for edge in font.getbbox(letter, anchor="ls"))
    mask = Image.new("L", ((right - left + 2) * _FINENESS, (bottom - top + 1) * _FINENESS))
    ImageDraw.Draw(mask).text((phase - left * _FINENESS, -top * _FINENESS), letter, 255, font, anchor="ls")
    return Stamp(mask.reduce(_FINENESS), left, top)


@lru_cache(8)
def _face(weight: int, size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_path(weight), size, layout_engine=ImageFont.Layout.BASIC)


@lru_cache(16_384)
def _advance(weight: int, letter: str, following: str) -> float:
    """Give the distance from a letter to the next one, in ems."""
    font = _tables(weight)
    first, second = (_names(weight).get(ord(character), ".notdef") for character in (letter, following))
    return float((font["hmtx"][first][0] + _kerning(font["GPOS"].table, first, second)) / font["head"].unitsPerEm)


def _kerning(positions: Any, first: str, second: str) -> int:
    """Look up how far a pair of glyphs is moved apart, in the font's units."""
    feature = next(record.Feature for record in positions.FeatureList.FeatureRecord if record.FeatureTag == "kern")
    lookup = positions.LookupList.Lookup[feature.LookupListIndex[0]]
    for entry in lookup.SubTable:
        table = entry.ExtSubTable if lookup.LookupType == _EXTENSION_LOOKUP else entry
        if first not in table.Coverage.glyphs:
            continue
        if table.Format == 2:
            by_second = table.Class1Record[table.ClassDef1.classDefs.get(first, 0)].Class2Record
            return int(by_second[table.ClassDef2.classDefs.get(second, 0)].Value1.XAdvance)
        for pair in table.PairSet[table.Coverage.glyphs.index(first)].PairValueRecord:
            if pair.SecondGlyph == second:
                return int(pair.Value1.XAdvance)
    return 0


@cache
def _tables(weight: int) -> Any:
    return TTFont(io.BytesIO(font_path(weight).read_bytes()), lazy=True)


@cache
def _names(weight: int) -> dict[int, str]:
    return dict(_tables(weight).getBestCmap())
