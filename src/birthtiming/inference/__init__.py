"""Private. Estimation and inference for survey data: maximum likelihood, design-based variance, tests, life tables."""
