"""Private. Ford's weighted life table of birth intervals."""
