"""The C of the tally."""
