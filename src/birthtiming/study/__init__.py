"""Private. The report on a user's own surveys: one module for each of its parts."""
