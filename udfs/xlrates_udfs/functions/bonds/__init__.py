"""Bonds, the indexes that they follow, and bond futures."""
