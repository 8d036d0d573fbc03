"""What `init` and `explore` share: the bits predicted, excerpts, and commented design files."""
