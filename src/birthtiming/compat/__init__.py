"""Private. The only code that uses other libraries' private names. Each use has an ordinary way to fall back on."""
