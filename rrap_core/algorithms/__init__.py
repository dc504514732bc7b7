"""The paper's algorithms, a file each: SSO, MOSSO, NSGA-II and MOPSO. The other files are what they share."""
