"""What the system tests use to drive the container: accounts, login programs and authtok itself."""
