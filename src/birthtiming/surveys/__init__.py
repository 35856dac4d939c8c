"""Private. Recipes and file formats, which turn raw files into histories."""
