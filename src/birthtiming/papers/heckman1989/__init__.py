"""Private. Heckman and Walker (1989): the third birth in Sweden."""
