"""Private. What every model shares: `Fit`, its saved form, and fitting by group."""
