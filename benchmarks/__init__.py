"""Timings and simulation studies. docs/speed.md and docs/accuracy.md hold their results."""
