"""Private. The checks that turn any table into checked histories."""
