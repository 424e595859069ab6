"""The risk of a whole book."""
