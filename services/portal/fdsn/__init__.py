"""The FDSN web services, version 1: event, station and dataselect."""
