"""The beam of least output power, in C."""
