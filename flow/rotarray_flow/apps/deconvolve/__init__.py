"""Restoring blurred signals."""
