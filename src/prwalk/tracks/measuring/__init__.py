"""From positions to steps, turns and curves, held against the paper's walk."""
