"""The contract that every block keeps. docs/architecture.md draws it."""
