"""The design file: its keys, and reading and writing it."""

from rotarray.design.file import design_text, load_design
from rotarray.design.schema import Design

__all__ = ["Design", "design_text", "load_design"]
