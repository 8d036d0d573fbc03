"""What can be done with any design."""
