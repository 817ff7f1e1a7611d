"""The figures of a track set, drawn from its tables."""
