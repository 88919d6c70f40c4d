"""The locator of Kumar et al. 2024, section 3.5."""
