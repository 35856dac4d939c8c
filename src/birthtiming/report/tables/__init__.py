"""Private. Tables in each output format."""
