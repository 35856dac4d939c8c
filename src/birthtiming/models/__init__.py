"""Private. The four estimators and the result that they share."""
