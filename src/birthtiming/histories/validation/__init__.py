"""Private. The checks that turn any table into validated birth histories."""
