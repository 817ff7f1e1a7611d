"""The Monte Carlo simulator. Nothing here imports the theory: their agreement is the evidence."""
