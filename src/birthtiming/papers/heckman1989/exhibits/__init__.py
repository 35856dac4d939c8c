"""Private. The paper's tables and figures, and ours. `index.py` lists them."""
