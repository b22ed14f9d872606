"""The quick way through WeasyPrint: it lays out the pages, and we paint long tables and drawings into them.

Only this package uses parts of WeasyPrint that are not public, and it is imported only where WeasyPrint runs.
"""
