"""Private. Design-based variance: Taylor linearisation, replicate weights, the bootstrap and the delta method."""
