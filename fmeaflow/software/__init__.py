"""Fault estimates from source code, which is read and never run."""
