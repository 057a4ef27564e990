"""The sign-in service, as applications and people meet it."""
