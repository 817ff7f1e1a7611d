"""Exact results. Nothing here imports the simulator: their agreement is the evidence."""
