"""Private. One package for each paper: its samples, simulated survey, fits, tests, tables and figures."""
