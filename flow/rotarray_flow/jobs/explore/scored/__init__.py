"""A study of any block, by the `widths` and the `score` that it declares."""
