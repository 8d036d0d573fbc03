"""A stage in front of a block, as one block with that block's interface."""
