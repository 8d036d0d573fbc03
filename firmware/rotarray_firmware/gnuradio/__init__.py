"""A GNU Radio block for any design, made from its streams and its glue."""
