"""Walks × quantities × steps: what to simulate, the exact values, and whether the two agree."""
