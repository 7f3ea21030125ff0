"""What the thesis does not have: metrics, fixed elements, an upper bound, and a faster solver."""
