"""Private. Schmertmann, Swicegood and Bean's tables and figures, and those that we add. `index.py` lists them."""
