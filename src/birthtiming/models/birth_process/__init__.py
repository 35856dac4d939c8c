"""Private. Heckman and Walker's multistate birth process."""
