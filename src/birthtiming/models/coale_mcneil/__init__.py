"""Private. The Coale-McNeil schedule of first births, with covariates."""
