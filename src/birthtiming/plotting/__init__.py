"""Private. The figure style. Importing this package does not load matplotlib."""
