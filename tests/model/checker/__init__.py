"""Makes sequences of steps, runs them past the daemon's flows and the rules, and shrinks those that fail."""
