"""The risk report that can be sent as it is, for the command and for the button."""
