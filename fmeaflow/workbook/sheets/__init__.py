"""The meaning of each kind of sheet."""
