"""One file a figure. Each has `table`, every number to plot, and `draw`, which sees only that."""
