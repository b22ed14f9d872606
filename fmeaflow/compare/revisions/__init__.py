"""Two revisions of a study: their edits, and what each edit does."""
