"""Private. The weighted Poisson regression that the interval regression and the rate regression share."""
