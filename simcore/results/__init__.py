"""Results in Python: showing and comparing them, and taking them to and from a site."""
