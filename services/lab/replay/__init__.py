"""Plays packets through picker, locator and policy: over Kafka, or directly."""
