"""Private. Age-specific, total and general fertility rates (ASFR, TFR and GFR), as births over exposure."""
