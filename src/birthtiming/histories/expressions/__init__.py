"""Expressions that choose women (`--where`) and define columns (`--define`)."""
