"""Fault trees drawn as SVG, broken into sheets that fit a page."""
