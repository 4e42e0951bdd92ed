"""The public functions: they read text and files, then call the engine."""
