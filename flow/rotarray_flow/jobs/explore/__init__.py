"""The word-length study: what `rotarray explore` does."""
