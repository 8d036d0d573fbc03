"""The C of the talker finder."""
