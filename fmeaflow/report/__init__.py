"""Results as HTML, PDF, xlsx and JSON. Nothing here calculates a result."""
