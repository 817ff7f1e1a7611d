"""The house style, and curves, panels and maps drawn from a table."""
