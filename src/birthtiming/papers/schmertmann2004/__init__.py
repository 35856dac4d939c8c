"""Private. Schmertmann, Swicegood and Bean (2004): past fertility from partial histories."""
