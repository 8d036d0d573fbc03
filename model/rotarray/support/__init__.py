"""Small tools that know nothing of designs."""
