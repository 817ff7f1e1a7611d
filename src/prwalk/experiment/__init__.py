"""Whether the simulations agree with the theory, and the figures with their baseline."""
