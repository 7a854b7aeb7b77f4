"""The scenarios of faults.py. `fixtures` holds what they share."""
