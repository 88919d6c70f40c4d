"""The HTTP face of the system: the API, the FDSN services, and whether it could warn now."""
