"""Private. Bloom and Trussell's tables and figures, and those that we add. `index.py` lists them."""
