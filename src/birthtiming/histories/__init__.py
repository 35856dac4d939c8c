"""Private. The history table: checks, backdating, pooling and subgroups."""
