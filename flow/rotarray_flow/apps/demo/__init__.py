"""The whole flow on a built-in scene."""
