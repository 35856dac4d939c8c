"""Private. Verdicts on claims and printed values, and the placebo tests of those verdicts."""
