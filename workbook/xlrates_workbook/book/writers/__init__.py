"""A calculated draft as a file: for the desktop, for the web, or with values alone."""
