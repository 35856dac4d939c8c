"""Private. Estimates with their covariance, intervals and contrasts."""
