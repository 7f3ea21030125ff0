"""§2.5.1 and §2.5.2: the two neighbourhoods, and descent to a local optimum."""
