"""FMEA and FMECA arithmetic."""
