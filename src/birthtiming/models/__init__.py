"""Private. The four models, the direct measures, and the result that they share."""
