"""Exact analysis of static fault trees with binary decision diagrams."""
