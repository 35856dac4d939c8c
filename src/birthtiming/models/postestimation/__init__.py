"""Private. Tests, comparisons and counterfactuals, for a fit of any model."""
