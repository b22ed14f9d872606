"""The Galileo format for dynamic fault trees, as Storm reads it."""
