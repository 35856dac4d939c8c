"""Private. The table of birth histories: its validation, backdating, pooling and subgroups."""
