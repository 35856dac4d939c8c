"""Private. Age-specific rates, and total and general fertility, as births over exposure."""
