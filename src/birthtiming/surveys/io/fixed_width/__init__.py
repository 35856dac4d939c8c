"""Private. Fixed-width files and their dictionaries."""
