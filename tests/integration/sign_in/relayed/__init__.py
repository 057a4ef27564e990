"""The flows that need the relay."""
