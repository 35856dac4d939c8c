"""Private. Ford (1981): life tables of birth intervals."""
