"""The C of spatial smoothing."""
