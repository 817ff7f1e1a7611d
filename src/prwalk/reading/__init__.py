"""Tables as people and their tools write them."""
