"""Private. One package a paper: its samples, simulated survey, fits, tests, tables and figures."""
