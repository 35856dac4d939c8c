"""Private. Predicted parities by age."""
