"""The servers that the relay talks to, all on loopback, and a person at a browser."""
