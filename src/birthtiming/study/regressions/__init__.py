"""What the report's two parts on regressions share: ratios between groups, and between periods."""
