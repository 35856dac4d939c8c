"""Private. The Poisson regression of fertility rates on age, period and covariates, as in Stata's `tfr2`."""
