"""The C of the search."""
