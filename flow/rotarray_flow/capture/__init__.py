"""A look at a whole recording, in flat memory, for the flaws that real captures have."""
