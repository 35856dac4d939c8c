"""Private. The function behind each rule."""
