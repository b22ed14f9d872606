"""The comparison of two revisions as text, JSON, HTML and PDF."""
