"""Private. Which jobs a run has, and what each depends on. This loads no numerical library."""
