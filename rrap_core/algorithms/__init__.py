"""A file each for SSO, MOSSO, NSGA-II and MOPSO, and for our own MOSSO+. The others are what they share."""
