"""Private. Birth intervals, age at first birth, children ever born and parity progression, counted directly."""
