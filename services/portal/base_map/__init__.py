"""A map that needs no internet, and draws no national borders."""
