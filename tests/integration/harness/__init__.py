"""Runs the real programs in a scratch folder, with a bus and Unix accounts of their own."""
