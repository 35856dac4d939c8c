"""Private. From histories to spells, and from spells to episodes with constant covariates."""
