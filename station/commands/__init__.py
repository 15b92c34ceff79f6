"""One module per `amagumo` command, each with `add_arguments(parser)` and `run(args)`."""
