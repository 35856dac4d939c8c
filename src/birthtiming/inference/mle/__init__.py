"""Private. Maximum likelihood estimation: formulas, the optimiser and the sandwich covariance."""
