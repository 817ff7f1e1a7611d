"""Users' own parameter sets: their sweeps, units, tables and plots."""
