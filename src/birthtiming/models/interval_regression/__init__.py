"""Private. The spells between births, their export, and their piecewise exponential regression."""
