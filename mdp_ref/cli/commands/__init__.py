"""One module per command, with `configure(parser)` and a `run(arguments)` that gives the exit status."""
