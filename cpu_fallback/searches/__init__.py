"""One file for each search, and the parts that only it uses."""
