"""Expected values from other programs, which share no code with ours."""
