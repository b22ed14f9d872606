"""From a fault tree to numbers."""
