"""The DC blocker."""
