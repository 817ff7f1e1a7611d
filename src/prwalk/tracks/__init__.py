"""Measured tracks: read them, measure them, and fit models to them."""
