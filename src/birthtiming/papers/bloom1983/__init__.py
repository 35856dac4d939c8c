"""Private. Bloom and Trussell (1983): delayed childbearing and childlessness."""
