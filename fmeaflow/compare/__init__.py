"""The three stages compared: what diagnosis removed, what it added, and whether stated figures hold."""
