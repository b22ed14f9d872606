"""How hard the large zip files are packed: the Word report, the results workbook and the package."""

QUICK_ZIP_LEVEL = 4
"""It takes little more than half the time of the usual level, 6, and the files are less than a tenth larger."""
