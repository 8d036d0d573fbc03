"""The C of the STFT."""
