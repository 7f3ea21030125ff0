"""Reading and writing files. `detection.read_file` is the one way in."""
