"""Workbooks that fmeaflow writes."""
