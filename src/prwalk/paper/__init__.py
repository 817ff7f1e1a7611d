"""The replication: the paper's claims and figures, and the article about them."""
