"""Private. Time-varying covariates, and the splitting of spells into episodes in which they are constant."""
