"""Private. One module for each part of a study's report."""
