"""Measured tracks held against the theory: read, measure, predict, judge."""
