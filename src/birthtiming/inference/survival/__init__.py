"""Private. Product-limit life tables, with right censoring and left truncation."""
