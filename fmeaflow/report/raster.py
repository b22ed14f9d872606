"""Drawings as PNG images, in the report's typeface."""

import math
import struct
import zlib
from typing import NamedTuple

from fmeaflow.model.finding import OutputError
from fmeaflow.report.fonts import TYPEFACE, beyond_our_font, font_path, with_stand_ins

_PRINT_DPI = 300
_MIN_LEGIBLE_DPI = 110
_MAX_PIXELS = 80_000_000
_MAX_SIDE_PIXELS = 32_000
POINTS_PER_INCH = 72
_METRES_PER_INCH = 0.0254
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_HEADER_BYTES = 33
_PLAIN_RGB = bytes([8, 2, 0, 0, 0])
_NO_FILTER = b"\0"


class Size(NamedTuple):
    """A width and a height, in points."""

    width: float
    height: float


def resolution_for(size: Size) -> float:
    """Give the dots per inch for print, or fewer where common programs could not open so large an image.

    >>> resolution_for(Size(500, 700)), resolution_for(Size(500, 14_400))
    (300, 160.0)
    """
    by_area = POINTS_PER_INCH * math.sqrt(_MAX_PIXELS / (size.width * size.height))
    return min(_PRINT_DPI, by_area, POINTS_PER_INCH * _MAX_SIDE_PIXELS / max(size))


def poster_as_png(svg: str) -> bytes:
    """Paint whole trees at their own size. Raises `OutputError` if they are too large for a legible image."""
    _left, _top, width, height = map(float, svg.partition('viewBox="')[2].partition('"')[0].split())
    size = Size(width, height)
    if resolution_for(size) < _MIN_LEGIBLE_DPI:
        raise OutputError(
            "The trees are too large for one PNG image.\n  Choose one with --top, or export them as .svg."
        )
    return as_png(svg, size)


def as_png(svg: str, size: Size) -> bytes:
    """Paint a drawing on white, for print at the given size. Raises `ValueError` if it is no valid SVG."""
    import resvg_py

    dpi = resolution_for(size)
    painted = resvg_py.svg_to_bytes(
        with_stand_ins(svg),
        background="#ffffff",
        dpi=96,
        width=max(1, round(size.width * dpi / POINTS_PER_INCH)),
        font_files=[str(font_path(weight)) for weight in (400, 600)],
        font_family=TYPEFACE,
        sans_serif_family=TYPEFACE,
        # Without the system's fonts it is quicker, and every computer paints the same image.
        skip_system_fonts=not beyond_our_font(svg),
    )
    return painted[:_PNG_HEADER_BYTES] + _resolution_chunk(dpi) + painted[_PNG_HEADER_BYTES:]


def pixels_as_png(rgb: bytes, width: int, dpi: float) -> bytes:
    """Encode rows of RGB pixels. Pillow takes twice as long, since it tries every PNG filter on each row."""
    row_bytes = 3 * width
    rows = [rgb[start : start + row_bytes] for start in range(0, len(rgb), row_bytes)]
    header = _chunk(b"IHDR", struct.pack(">II", width, len(rows)) + _PLAIN_RGB)
    data = _chunk(b"IDAT", zlib.compress(_NO_FILTER.join([b"", *rows]), 3))
    return _PNG_SIGNATURE + header + _resolution_chunk(dpi) + data + _chunk(b"IEND", b"")


def _resolution_chunk(dpi: float) -> bytes:
    """State an image's resolution, so that a word processor shows it at its true size."""
    dots_per_metre = round(dpi / _METRES_PER_INCH)
    return _chunk(b"pHYs", struct.pack(">IIB", dots_per_metre, dots_per_metre, 1))


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
