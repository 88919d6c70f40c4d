"""Sirens, over MQTT: the channel that sounds them, and the manager that looks after them."""
