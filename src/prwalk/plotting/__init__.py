"""The house style, and curves, panels and maps drawn from a table."""

WIDTHS = {"single": 86.0, "double": 178.0}
"""A journal's columns in millimetres, as in Physical Review."""
