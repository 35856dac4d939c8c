"""Private. Design-based variance: Taylor linearisation, the bootstrap and the delta method."""
