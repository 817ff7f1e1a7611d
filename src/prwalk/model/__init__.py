"""What a walk is: its laws, its parameters, and the quantities that can be asked of it."""
