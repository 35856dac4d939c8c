"""Private. Table formats, the scorecard and the HTML report."""
