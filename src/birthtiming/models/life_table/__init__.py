"""Private. Weighted life tables of birth intervals (Ford 1981), of periods, and of the age at first birth."""
