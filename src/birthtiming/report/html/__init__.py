"""Private. The two HTML reports."""
