"""The default locator: several events at once, each weighed against picks and silence."""
