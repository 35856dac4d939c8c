"""Private. Recipes, which turn a survey's raw columns into the history table."""
