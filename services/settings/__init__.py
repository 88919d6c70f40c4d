"""Settings: one module for each section, and `load.py` to read them."""
