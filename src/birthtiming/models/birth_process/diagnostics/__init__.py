"""Private. Goodness of fit, and the stability of coefficients across groups."""
