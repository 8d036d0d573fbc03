"""Sound to bearings: the STFT, a core and a search for its bands, and the voting."""
