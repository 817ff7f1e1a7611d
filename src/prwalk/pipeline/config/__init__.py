"""The config: reading it, validating it, and what it asks to have simulated."""
