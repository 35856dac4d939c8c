"""Private. Century-month codes, and the other forms in which files hold dates."""
