"""The C back end: templates, board support, compilers and emulators."""
