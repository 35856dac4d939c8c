"""Private. Formulas, the optimiser, design-based variance and tests."""
