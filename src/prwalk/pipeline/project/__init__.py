"""A user's own project, as `prwalk init` makes it."""
