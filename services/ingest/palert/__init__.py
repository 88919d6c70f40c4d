"""Sanlien's P-Alert protocol, as the open receivers libpalertc and palert2ew expect it."""
