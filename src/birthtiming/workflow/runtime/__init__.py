"""Private. Around the jobs: the folder lock, the terminal, Ctrl-C and warm starts."""
